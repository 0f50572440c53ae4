#include "assembler/os3/rules.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assembler/source/source_text.hpp"

namespace jit360::assembler::os3 {
namespace {

using Kind = Operation::Kind;

constexpr std::size_t longest_symbol = 8;
constexpr std::size_t most_operands = 252;
constexpr std::size_t longest_operand = 127;
constexpr std::size_t longest_generated_field = 240;
constexpr std::uint32_t largest_duplication = 256;
constexpr std::uint64_t longest_constant = 256;
constexpr std::uint32_t locations = 1U << 23;

bool has_length_attribute(std::string_view operands) {
    for (std::size_t at = 0; at < operands.size(); at = step_over(operands, at)) {
        if (operands[at] == '\'' && step_over(operands, at) == at + 1 &&
            to_upper(operands[at - 1]) == 'L') {
            return true;
        }
    }
    return false;
}

std::string_view fault_in_model(const Statement& model, const Macro& macro) {
    const Kind kind = model.meaning.kind;
    if (model.meaning.begins_definition()) return "one definition within another";
    if (kind == Kind::print || kind == Kind::ictl || kind == Kind::iseq || kind == Kind::end)
        return "PRINT, ICTL, ISEQ or END in a definition";
    const bool is_mixed = !macro.positionals.empty() && !macro.keywords.empty();
    if (is_mixed && to_upper(model.operands).find("&SYSLIST") != std::string::npos)
        return "&SYSLIST in a macro that has both positional and keyword parameters";
    if (!model.meaning.is_conditional() && !model.meaning.takes_no_operands() &&
        has_length_attribute(model.operands)) {
        return "L' in a model statement; it must come from a SETC symbol";
    }
    return {};
}

std::string_view fault_in_constant(const Constant& constant, ConstantUse use) {
    // The manuals limit the factor of DS too, but real programs exceed that.
    if (use != ConstantUse::storage && constant.duplication > largest_duplication)
        return "a duplication factor above 256";
    if (use != ConstantUse::storage && constant.size() > longest_constant)
        return "a constant of more than 256 bytes";
    if (constant.has_bit_length) return "a length in bits";
    if (constant.exponent != 0) return "an exponent modifier";
    return {};
}

std::string_view fault_in_statement(const Statement& statement, const Placement& placement,
                                    const Program& program) {
    if (statement.call != nullptr && statement.operands.size() > longest_generated_field)
        return "a generated operand field of more than 240 characters";
    switch (placement.operation.kind) {
        case Kind::equ: return split_list(statement.operands).size() > 2 ? "a type in EQU" : "";
        case Kind::use_base: return statement.has_name() ? "a label on USING" : "";
        case Kind::ltorg:
            return program.sections[placement.location->section].kind != SectionKind::control
                       ? "LTORG in a dummy or common section"
                       : "";
        default: return {};
    }
}

void forbid(std::string_view what, const Statement& statement, Place at, Reporter& reporter) {
    if (!what.empty()) reporter.warning(statement, at, fmt::format("OS/3 does not allow {}", what));
}

void check_symbol(const SymbolEntry& symbol, const Statements& statements, Reporter& reporter) {
    const Statement* definition = symbol.definition;
    if (definition == nullptr) return;
    if (symbol.name.size() > longest_symbol && definition->dialect == Dialect::os3) {
        forbid("a symbol of more than 8 characters", *definition, definition->name, reporter);
    }
    for (const std::uint32_t number : symbol.references) {
        const Statement& user = statements[number - 1];
        const Kind kind = user.meaning.kind;
        if (number >= definition->number || user.dialect != Dialect::os3) continue;
        if (kind != Kind::equ && kind != Kind::org && kind != Kind::cnop && kind != Kind::ds)
            continue;
        forbid(fmt::format("{} here, ahead of its definition", cite(symbol.name)), user,
               user.operands, reporter);
    }
}

void check_sections(const Program& program, const Statement& end, Reporter& reporter) {
    if (std::ranges::count(program.sections, SectionKind::common, &Section::kind) > 1) {
        forbid("more than one common section in an assembly", end, end.operation, reporter);
    }
    if (std::ranges::any_of(program.sections, [](const Section& section) {
            return section.origin.value() + section.length >= locations;
        })) {
        reporter.error(end, end.operation, "OS/3's location counter cannot pass 8388607");
    }
}

}  // namespace

void check_definition(Macro& macro, std::uint32_t number, Reporter& reporter) {
    for (std::size_t index = 0; macro.body.at(index) != nullptr; ++index) {
        Statement model = *macro.body.at(index);
        model.number = ++number;
        forbid(fault_in_model(model, macro), model, model.operation, reporter);
    }
}

void check_call(const Statement& call, const Macro& macro, Reporter& reporter) {
    const std::vector<std::string_view> operands =
        split_list(call.has_operands() ? call.operands : "");
    if (operands.size() > most_operands) {
        forbid("more than 252 operands", call, operands[most_operands], reporter);
    }
    std::size_t positionals = 0;
    bool after_keyword = false;
    for (const std::string_view operand : operands) {
        if (operand.size() > longest_operand) {
            forbid("an operand of more than 127 characters", call, operand, reporter);
        }
        if (!keyword_of(operand, Dialect::os3).empty()) {
            after_keyword = true;
        } else if (after_keyword && !operand.empty()) {
            forbid("a positional operand after a keyword", call, operand, reporter);
        } else if (++positionals == macro.most_positionals + 1 && macro.is_proc() &&
                   !operand.empty()) {
            forbid(fmt::format("more positional operands than the {} that PROC declares",
                               macro.most_positionals),
                   call, operand, reporter);
        }
    }
}

void check_constant(const Constant& constant, ConstantUse use, const Statement& statement,
                    Reporter& reporter) {
    forbid(fault_in_constant(constant, use), statement, constant.text, reporter);
}

void check_program(const Statements& statements, const Program& program, Reporter& reporter) {
    for (std::size_t index = 0; index < statements.size(); ++index) {
        const Statement& statement = statements[index];
        const Placement& placement = program.placements[index];
        if (statement.dialect != Dialect::os3 || placement.operation.kind == Kind::none) continue;
        forbid(fault_in_statement(statement, placement, program), statement, statement.operation,
               reporter);
    }
    for (const SymbolEntry& symbol : program.symbols.entries()) {
        check_symbol(symbol, statements, reporter);
    }
    check_sections(program, statements.back(), reporter);
}

}  // namespace jit360::assembler::os3
