#include "assembler/assembly/directives.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assembler/limits.hpp"
#include "assembler/output/deck_format.hpp"
#include "assembler/source/assembler_options.hpp"
#include "assembler/source/left_out.hpp"
#include "assembler/source/source_text.hpp"

namespace jit360::assembler {
namespace {

using Kind = Operation::Kind;

void check_print_options(const StatementScope& scope) {
    constexpr auto options = std::to_array<std::string_view>(
        {"ON", "OFF", "GEN", "NOGEN", "DATA", "NODATA", "", "MCALL", "NOMCALL", "MSOURCE",
         "NOMSOURCE", "UHEAD", "NOUHEAD", "NOPRINT"});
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
        case Kind::rsect:
        case Kind::csect: has_section_ = true; return;
        case Kind::acontrol: return set_options(scope);
        case Kind::alias: return add_alias(scope);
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
        if (const Value place = evaluate(operand, scope); !place.relocatability.is_absolute()) {
            if (!bases_.drop(place))
                scope.warn(operand, "no dependent USING rests on this address");
            continue;
        }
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
        if (what != "USING" && what != "PRINT" && what != "ACONTROL")
            throw Fault(operand, "PUSH and POP take USING, PRINT and ACONTROL");
        std::size_t depth = what == "USING" ? pushed_bases_.size() : pushed_prints_;
        if (what == "ACONTROL") depth = relative_branches_.size() - 1;
        if (is_push && depth == limit::pushes) {
            throw Fault(operand, fmt::format("PUSH is nested more than {} deep", limit::pushes));
        }
        if (!is_push && depth == 0)
            throw Fault(operand, fmt::format("no PUSH {} is left to undo", what));
        if (what == "PRINT") {
            pushed_prints_ = is_push ? depth + 1 : depth - 1;
        } else if (what == "ACONTROL") {
            relative_branches_.resize(is_push ? depth + 2 : depth, wants_relative_branches());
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
    } else if (operand == "31" || operand == "ANY" || operand == "ANY31" || operand == "ANY64" ||
               (operand == "64" && !is_amode)) {
        mode = AddressingMode::any;
    } else if (operand == "64") {
        throw left_out(statement.operands, "AMODE 64", "64-bit registers");
    } else if (operand != "24") {
        throw Fault(statement.operands, "AMODE and RMODE take 24, 31 or ANY");
    }
    const std::string name = statement.has_name() ? to_upper(statement.name) : "";
    const auto section = std::ranges::find_if(program_.sections, [&](const Section& each) {
        return each.name == name &&
               (each.kind == SectionKind::control || each.kind == SectionKind::common);
    });
    if (section != program_.sections.end()) {
        // A mode that a macro supplies gives way to the program's own.
        const bool is_first = declared_modes_.emplace(name, is_amode).second;
        if (!is_first && statement.call != nullptr) return;
        (is_amode ? section->amode : section->rmode) = mode;
    } else if (!name.empty()) {
        throw Fault(statement.name,
                    fmt::format("{} is not the name of a control section", cite(name)));
    }
}

void Directives::set_options(const StatementScope& scope) {
    for (const AssemblerOption& option : read_options(scope.statement().operands)) {
        if (option.name == "RELATIVE") {
            relative_branches_.back() = option.is_on;
        } else if (!option.is_known()) {
            scope.warn(option.text, cite(option.text) + " is not an option");
        }
    }
}

void Directives::add_alias(StatementScope& scope) {
    const Statement& statement = scope.statement();
    if (!statement.has_name()) throw Fault(statement.operation, "ALIAS needs a name");
    const auto is_named = [&](const Section& section) {
        return section.kind != SectionKind::dummy &&
               equal_ignoring_case(section.name, statement.name);
    };
    const SymbolEntry* symbol = program_.symbols.find(statement.name);
    if (std::ranges::none_of(program_.sections, is_named) &&
        (symbol == nullptr || symbol->definition == nullptr))
        throw Fault(statement.name, cite(statement.name) + " is not an external symbol");
    Scanner scanner(statement.operands);
    const char type = scanner.peek();
    if (!scanner.accept('C') && !scanner.accept('X')) scanner.expected("C'name' or X'digits'");
    const std::string_view text = scanner.quoted();
    scanner.expect_end();
    std::string name;
    for (const Byte code :
         type == 'C' ? character_value(text, CodePage::cp037) : digit_string_value(type, text)) {
        if (code < 0x42 || code == 0xFF)
            throw Fault(text, "an alias has no blanks or control characters");
        name += static_cast<char>(from_ebcdic(code));
    }
    if (name.empty()) throw Fault(statement.operands, "an alias cannot be empty");
    aliases_[statement.name] = name;
}

void Directives::apply_aliases() {
    for (Section& section : module_.sections) {
        const auto alias = aliases_.find(section.name);
        if (alias != aliases_.end() && section.kind != SectionKind::dummy)
            section.name = alias->second;
    }
    for (std::size_t i = 0, count = module_.symbols.size(); i < count; ++i) {
        const auto alias = aliases_.find(module_.symbols[i].name);
        if (alias == aliases_.end() || !module_.symbols[i].is_entry) continue;
        Symbol entry = module_.symbols[i];
        entry.name = alias->second;
        module_.symbols[i].is_entry = false;
        module_.symbols.push_back(std::move(entry));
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
