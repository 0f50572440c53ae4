#include "assembler/assembly/directives.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assembler/limits.hpp"
#include "assembler/output/deck_format.hpp"
#include "assembler/source/source_text.hpp"

namespace jit360::assembler {
namespace {

using Kind = Operation::Kind;

void check_print_options(const StatementScope& scope) {
    constexpr auto options =
        std::to_array<std::string_view>({"ON", "OFF", "GEN", "NOGEN", "DATA", "NODATA", ""});
    for (const std::string_view option : split_list(scope.statement().operands)) {
        const std::string word = to_upper(option);
        if (std::ranges::count(options, word) != 0) continue;
        if (scope.dialect() == Dialect::ibm) {
            scope.warn(option, "PRINT takes ON, OFF, GEN, NOGEN, DATA and NODATA");
        } else if (word != "SINGLE" && word != "DOUBLE") {
            scope.warn(option, "PRINT takes ON, OFF, GEN, NOGEN, DATA, NODATA, SINGLE and DOUBLE");
        }
    }
}

}  // namespace

void Directives::obey(StatementScope& scope) {
    const Statement& statement = scope.statement();
    switch (scope.placement().operation.kind) {
        case Kind::use_base:
            if (statement.has_name()) require_symbol(statement.name);
            return bases_.use(statement.has_name() ? statement.name : "", statement.operands,
                              scope);
        case Kind::start:
        case Kind::csect: has_section_ = true; return;
        case Kind::drop: return drop(scope);
        case Kind::push:
        case Kind::pop: return push_or_pop(statement);
        case Kind::print: return check_print_options(scope);
        case Kind::entry: return declare_entries(scope);
        case Kind::end: return set_entry_point(scope);
        case Kind::amode:
        case Kind::rmode: return set_mode(statement);
        case Kind::repro: return punch(statement.operands, statement.operands);
        case Kind::punch: {
            Scanner scanner(statement.operands);
            punch(undouble(scanner.quoted()), statement.operands);
            return scanner.expect_end();
        }
        default: return;
    }
}

void Directives::drop(StatementScope& scope) {
    if (!scope.statement().has_operands()) return bases_.drop_all();
    for (const std::string_view operand : split_list(scope.statement().operands)) {
        if (is_symbol(operand) && bases_.drop(operand)) continue;
        const Register base(register_number.evaluate(operand, scope));
        if (bases_.drop(base)) continue;
        scope.warn(operand, fmt::format("no USING names register {}", base.number()));
    }
}

/// The listing keeps the PRINT options themselves.
void Directives::push_or_pop(const Statement& statement) {
    const bool is_push = statement.meaning.kind == Kind::push;
    Scanner scanner(statement.operands);
    do {
        const std::string_view operand = scanner.symbol();
        const std::string what = to_upper(operand);
        if (what == "NOPRINT") continue;
        if (what != "USING" && what != "PRINT")
            throw Fault(operand, "PUSH and POP take USING and PRINT");
        const std::size_t depth = what == "USING" ? pushed_bases_.size() : pushed_prints_;
        if (is_push && depth == limit::pushes) {
            throw Fault(operand, fmt::format("PUSH is nested more than {} deep", limit::pushes));
        }
        if (!is_push && depth == 0)
            throw Fault(operand, fmt::format("no PUSH {} is left to undo", what));
        if (what == "PRINT") {
            pushed_prints_ = is_push ? depth + 1 : depth - 1;
        } else if (is_push) {
            pushed_bases_.push_back(bases_);
        } else {
            bases_ = std::move(pushed_bases_.back());
            pushed_bases_.pop_back();
        }
    } while (scanner.accept(','));
    scanner.expect_end();
}

void Directives::declare_entries(StatementScope& scope) {
    Scanner scanner(scope.statement().operands);
    do {
        const std::string_view name = scanner.symbol(scope.dialect());
        const auto section = scope.symbol(name).relocatability.section();
        if (!section || program_.sections[*section].kind != SectionKind::control) {
            throw Fault(name, "ENTRY must name an address in a control section");
        }
        program_.symbols[name].is_entry = program_.sections[*section].name != to_upper(name);
    } while (scanner.accept(','));
    scanner.expect_end();
}

void Directives::set_entry_point(StatementScope& scope) {
    // A second operand identifies the translator, which does not concern a loader.
    const std::vector<std::string_view> operands = split_list(scope.statement().operands);
    if (operands.empty() || operands[0].empty()) return;
    const Value value = evaluate(operands[0], scope);
    const auto section = value.relocatability.section();
    if (!section || program_.sections[*section].kind == SectionKind::dummy) {
        throw Fault(operands[0], "END must name the address at which the program starts");
    }
    module_.entry = {*section, Address(program_.assembled(value))};
}

void Directives::set_mode(const Statement& statement) {
    const bool is_amode = statement.meaning.kind == Kind::amode;
    const std::string operand = to_upper(statement.operands);
    AddressingMode mode = AddressingMode::bits24;
    if (operand == "31" && is_amode) {
        mode = AddressingMode::bits31;
    } else if (operand == "31" || operand == "ANY" || operand == "ANY31") {
        mode = AddressingMode::any;
    } else if (operand != "24") {
        throw Fault(statement.operands, "AMODE and RMODE take 24, 31 or ANY");
    }
    const std::string name = statement.has_name() ? to_upper(statement.name) : "";
    const auto section = std::ranges::find_if(program_.sections, [&](const Section& each) {
        return each.name == name &&
               (each.kind == SectionKind::control || each.kind == SectionKind::common);
    });
    if (section != program_.sections.end()) {
        (is_amode ? section->amode : section->rmode) = mode;
    } else if (!name.empty()) {
        throw Fault(statement.name,
                    fmt::format("{} is not the name of a control section", cite(name)));
    }
}

void Directives::punch(std::string_view text, Place at) {
    if (text.size() > deck::card_length) throw Fault(at, "a card holds at most 80 characters");
    if (text.find(substitute) < text.size()) throw Fault(at, "a character here has no EBCDIC code");
    const bool follows =
        program_.dialect == Dialect::os3 && (has_section_ || !module_.lines.empty());
    Bytes& card = (follows ? module_.punched_after : module_.punched).emplace_back();
    for (const char c : text) card.push_back(column_to_ebcdic(c, program_.code_page));
    card.resize(deck::card_length, ebcdic_blank);
}

}  // namespace jit360::assembler
