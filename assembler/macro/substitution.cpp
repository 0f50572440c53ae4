// The part of the Evaluator that reads variable symbols.
#include <fmt/core.h>

#include <cstdlib>

#include "assembler/macro/evaluator.hpp"
#include "assembler/source/source_text.hpp"

namespace jit360::assembler {
namespace {

/// An operand that is no sublist is its own first entry.
std::string_view entry_of(std::string_view operand, std::size_t position) {
    if (!is_sublist(operand)) return position == 1 ? operand : "";
    const std::vector<std::string_view> entries = sublist_entries(operand);
    return position <= entries.size() ? entries[position - 1] : "";
}

}  // namespace

std::string Evaluator::substitute() {
    std::string text;
    while (!scanner_.done()) {
        if (at_variable()) {
            append_variable(text);
        } else {
            text += scanner_.take(scanner_.peek() == '&' && scanner_.peek(1) == '&' ? 2 : 1);
        }
    }
    return text;
}

bool Evaluator::at_variable() const {
    return scanner_.peek() == '&' &&
           (begins_name(scanner_.peek(1), dialect_) || scanner_.peek(1) == '(');
}

void Evaluator::append_variable(std::string& text) {
    const Reference value = element_reference();
    if (value.is_number) {
        text += digits_of(value.number);
    } else {
        text += value.text;
    }
    scanner_.accept('.');
}

std::string Evaluator::digits_of(std::int32_t number) const {
    return std::to_string(dialect_ == Dialect::os3 ? number : std::abs(std::int64_t{number}));
}

std::string_view Evaluator::variable_name() {
    scanner_.expect('&');
    if (scanner_.peek() != '(') return scanner_.symbol(dialect_);
    const std::string_view pattern = scanner_.parenthesized();
    Evaluator inner(pattern, workspace_, variables_, attributes_, dialect_);
    inner.depth_ = depth_;
    inner.descend();
    const std::string_view name = workspace_.keep(inner.substitute());
    workspace_.charge(sizeof(Variable) + name.size());
    if (!is_symbol(name, dialect_))
        throw Fault(pattern, fmt::format("{} is not a valid name for a SET symbol", cite(name)));
    return name;
}

Evaluator::Reference Evaluator::element_reference() {
    const char* start = scanner_.at();
    const Reference value = reference();
    // Only &SYSMAC has a value of its own as well as elements.
    if (!value.is_whole_array || !value.text.empty()) return value;
    throw Fault(start, fmt::format("{} needs a subscript", display(scanner_.since(start))));
}

Evaluator::Reference Evaluator::reference() {
    const char* start = scanner_.at();
    const Scanner before = scanner_;
    const std::string_view name = variable_name();
    const Variable* variable = variables_.find(name);
    // Assembler XF has no underscore in a name, so there one ends a variable symbol.
    for (std::size_t end = name.size(); variable == nullptr && before.peek(1) != '(';) {
        end = name.substr(0, end).rfind('_');
        if (end == std::string_view::npos) break;
        variable = variables_.find(name.substr(0, end));
        scanner_ = before;
        scanner_.take(1 + end);
    }
    if (variable == nullptr) {
        throw Fault(
            start, fmt::format(
                       "the variable symbol &{} is not declared; for an ampersand itself, write &&",
                       name));
    }
    Reference result{variable->scalar.number, variable->scalar.text,
                     variable->holds_number() || variable->scalar.is_number,
                     variable->type == VariableType::binary};
    const bool has_sublists = variable->type >= VariableType::parameter;
    if ((variable->is_array || has_sublists) && scanner_.accept('(')) {
        if (variable->is_array) {
            result.text = {};
            const auto element = variable->elements.find(subscript(has_sublists ? 0 : 1));
            if (element != variable->elements.end()) {
                result.number = element->second.number;
                result.text = element->second.text;
                result.is_number |= element->second.is_number;
            }
        }
        for (bool is_first = !variable->is_array;
             has_sublists && (is_first || scanner_.accept(',')); is_first = false) {
            workspace_.charge(result.text.size());
            result.text = entry_of(result.text, subscript(1));
        }
        scanner_.expect(')');
    } else if (variable->is_array) {
        result.is_whole_array = true;
        result.number = variable->elements.empty() ? 0 : variable->elements.rbegin()->first;
    }
    workspace_.charge(result.text.size());
    return result;
}

std::int32_t Evaluator::subscript(std::int32_t lowest) {
    const char* start = scanner_.at();
    const std::int32_t value = number();
    if (value >= lowest) return value;
    throw Fault(start, fmt::format("this subscript must be at least {}, but is {}", lowest, value));
}

}  // namespace jit360::assembler
