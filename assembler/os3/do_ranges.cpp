// OS/3's DO and ENDO, which repeat statements in conditional assembly.
#include <fmt/core.h>

#include <algorithm>

#include "assembler/macro/conditional.hpp"

namespace jit360::assembler {
namespace {

constexpr std::size_t deepest_range = 10;

}  // namespace

/// A range with no Loop, as after a fault in its DO, is generated once.
void Activation::begin_range(const Statement& statement) {
    const auto range = body.partners().find(next - 1);
    if (range == body.partners().end()) throw Fault(statement.operation, "this DO has no ENDO");
    Evaluator operand = evaluator(statement.operands);
    const std::int32_t count = operand.number();
    operand.scanner().expect_end();
    set_counter(statement, count == 0 ? 0 : 1);
    if (count < 0) {
        throw Fault(statement.operands,
                    fmt::format("the count of a DO cannot be negative, but is {}", count));
    }
    if (count == 0) {
        next = range->second + 1;
        return;
    }
    spend_branch();
    if (loops_.size() == deepest_range) {
        reporter_.warning(statement, statement.operation,
                          "OS/3 does not allow DO to be nested more than 10 deep");
    }
    loops_.push_back({range->first, range->second, count});
}

void Activation::end_range(const Statement& statement) {
    if (!body.partners().contains(next - 1))
        throw Fault(statement.operation, "this ENDO has no DO");
    if (loops_.empty() || loops_.back().last != next - 1) return;
    Loop& loop = loops_.back();
    if (loop.pass == loop.count) return loops_.pop_back();
    spend_branch();
    set_counter(*body.at(loop.first), ++loop.pass);
    next = loop.first + 1;
}

/// After a branch: ends the loops that it has left, and counts 1 in those that it has come into.
void Activation::enter_ranges() {
    std::erase_if(loops_, [&](const Loop& loop) { return next <= loop.first || next > loop.last; });
    workspace_.charge(body.partners().size());
    for (const auto& [first, last] : body.partners()) {
        if (first < next && next <= last && std::ranges::count(loops_, first, &Loop::first) == 0) {
            set_counter(*body.at(first), 1);
        }
    }
}

void Activation::set_counter(const Statement& statement, std::int32_t pass) {
    if (!statement.has_name()) return;
    if (!statement.name.starts_with('&')) {
        throw Fault(statement.name, "DO can have only a variable symbol, such as &I, for a name");
    }
    Evaluator target = evaluator(statement.name);
    const std::string_view name = target.variable_name();
    target.scanner().expect_end();
    Variable* counter = variables.find(name);
    if (counter == nullptr) counter = &variables.declare(name, Operation::Kind::lcla, false);
    const bool is_general = counter->type == VariableType::general;
    if (counter->is_array || (counter->type != VariableType::arithmetic && !is_general)) {
        throw Fault(statement.name, fmt::format("&{} cannot hold a count", name));
    }
    counter->scalar = {pass, {}, is_general};
}

}  // namespace jit360::assembler
