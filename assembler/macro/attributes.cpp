#include "assembler/macro/attributes.hpp"

#include <algorithm>

#include "assembler/assembly/constants/constant.hpp"
#include "assembler/limits.hpp"

namespace jit360::assembler {
namespace {

using Kind = Operation::Kind;

bool has_constant(const Statement& statement) {
    const Kind kind = statement.meaning.kind;
    return kind == Kind::dc || kind == Kind::ds || kind == Kind::dxd;
}

/// At the type of the statement's first constant. Its duplication factor affects no attribute.
Scanner constant_of(const Statement& statement) {
    Scanner scanner(statement.operands);
    if (scanner.peek() == '(') scanner.parenthesized();
    scanner.digits();
    return scanner;
}

char constant_type(const Statement& statement) {
    const Scanner scanner = constant_of(statement);
    const char letter = scanner.peek();
    const auto is_one_of = [&](std::string_view set) { return set.find(letter) < set.size(); };
    if (is_one_of("CXBPZ")) return letter;
    if (!is_one_of("FHEDLAYSVQ")) return 'U';
    const std::size_t extension = has_type_extension(scanner) ? 1 : 0;
    if (scanner.peek(1 + extension) != 'L') return letter;
    if (is_one_of("FH")) return 'G';
    return is_one_of("EDL") ? 'K' : 'R';
}

/// A literal has the attributes of a DC with its text.
Statement as_definition(std::string_view literal) {
    Statement statement;
    statement.operands = literal.substr(std::min<std::size_t>(1, literal.size()));
    statement.meaning.kind = Kind::dc;
    return statement;
}

/// A sublist has the attributes of its first entry.
std::string_view first_entry(std::string_view operand) {
    for (std::size_t depth = 0; depth < limit::nesting && is_sublist(operand); ++depth) {
        operand = sublist_entries(operand).front();
    }
    return operand;
}

/// An expression or an address has the attributes of the symbol that begins it.
std::string_view leading_symbol(std::string_view operand, Dialect dialect) {
    const std::string_view term = operand.substr(0, operand.find_first_of("+-*/("));
    return is_symbol(term, dialect) ? term : "";
}

bool has_expression_in_modifier(const Statement& statement) {
    Scanner scanner = constant_of(statement);
    scanner.take(1);
    bool after_letter = false;
    while (is_alphanumeric(scanner.peek())) after_letter = is_letter(scanner.take(1)[0]);
    return after_letter && scanner.peek() == '(';
}

bool is_self_defining(std::string_view text) {
    if (std::ranges::all_of(text, is_digit)) return true;
    if (text.size() < 3 || text[1] != '\'') return false;
    const char type = to_upper(text[0]);
    Scanner scanner(text.substr(1));
    scanner.quoted();
    return scanner.done() && (type == 'X' || type == 'B' || type == 'C');
}

}  // namespace

char Attributes::type(std::string_view operand, Dialect rules) try {
    depth_ = 0;
    operand = first_entry(operand);
    if (operand.empty()) return 'O';
    if (is_self_defining(operand)) return value(operand) ? 'N' : 'U';
    const Statement* definition = find_subject(operand, rules);
    return definition != nullptr ? type_of(*definition) : 'U';
} catch (const Fault&) {
    return 'U';
}

std::optional<std::int32_t> Attributes::number(char letter, std::string_view operand,
                                               Dialect rules) try {
    depth_ = 0;
    operand = first_entry(operand);
    if (letter == 'D') return find_generated(operand) != nullptr ? 1 : 0;
    const Statement literal = as_definition(operand);
    const Statement* definition =
        operand.starts_with('=') ? &literal : find_subject(operand, rules);
    if (definition == nullptr) return std::nullopt;
    constexpr std::string_view without_length = "JMTU";
    if (rules == Dialect::os3 &&
        without_length.find(type_of(*definition)) != std::string_view::npos) {
        return std::nullopt;
    }
    if (letter == 'L') return length_of(*definition);
    return scale_or_integer(letter, *definition);
} catch (const Fault&) {
    return std::nullopt;
}

std::optional<std::int32_t> Attributes::value(std::string_view text) try {
    depth_ = 0;
    const Value result = evaluate(text, *this);
    if (!result.is_known || !result.relocatability.is_absolute()) return std::nullopt;
    return result.number;
} catch (const Fault&) {
    return std::nullopt;
}

std::optional<std::int32_t> Attributes::program_type(std::string_view name) try {
    const Statement* definition = find(name);
    if (definition == nullptr) return std::nullopt;
    if (has_constant(*definition)) {
        Scanner scanner = constant_of(*definition);
        return read_constant(scanner, *this, ConstantUse::storage).program_type;
    }
    const std::vector<std::string_view> operands = split_list(definition->operands);
    const bool has_type = definition->meaning.kind == Kind::equ && operands.size() >= 4;
    return has_type && !operands[3].empty() ? value(operands[3]) : std::nullopt;
} catch (const Fault&) {
    return std::nullopt;
}

std::string Attributes::assembler_type(std::string_view name) {
    const Statement* definition = find(name);
    if (definition == nullptr) return {};
    if (has_constant(*definition)) {
        Scanner scanner = constant_of(*definition);
        return to_upper(scanner.take(has_type_extension(scanner) ? 2 : 1));
    }
    const std::vector<std::string_view> operands = split_list(definition->operands);
    return definition->meaning.kind == Kind::equ && operands.size() == 5 ? to_upper(operands[4])
                                                                         : "";
}

Value Attributes::symbol(std::string_view name) {
    const Statement* definition = find(name);
    if (definition == nullptr || ++depth_ > limit::attribute_depth) throw Fault(name, "");
    Value result;
    if (definition->meaning.kind == Kind::equ) {
        Scanner scanner(definition->operands);
        result = read_expression(scanner, *this);
        if (scanner.accept(',') && scanner.peek() != ',') result.length = length_of(*definition);
    } else {
        // Each in a section of its own, so that no difference of addresses passes for a number.
        result = Value::at({++addresses_, 0}, length_of(*definition));
    }
    --depth_;
    return result;
}

Value Attributes::location_counter() {
    return Value::at({++addresses_, 0});
}

const Statement* Attributes::find_generated(std::string_view name) {
    for (; indexed_ < generated_.size(); ++indexed_)
        index_definitions(generated_[indexed_], definitions_);
    const auto found = definitions_.find(name);
    return found == definitions_.end() ? nullptr : found->second;
}

const Statement* Attributes::find(std::string_view name) {
    const Statement* definition = find_generated(name);
    if (definition == nullptr) definition = open_code_.find_definition(name);
    if (definition != nullptr) workspace_.charge(32 + definition->operands.size());
    return definition;
}

/// OS/3 knows only symbols that open code defines once, with nothing left to work out.
const Statement* Attributes::find_subject(std::string_view operand, Dialect rules) {
    if (rules == Dialect::ibm) return find(leading_symbol(operand, dialect()));
    const Statement* definition = open_code_.find_definition(operand);
    if (definition == nullptr || !is_symbol(operand, rules)) return nullptr;
    workspace_.charge(32 + definition->operands.size());
    const bool is_plain = !open_code_.is_defined_again(operand) &&
                          !has_variable(definition->operands, rules) &&
                          !(has_constant(*definition) && has_expression_in_modifier(*definition));
    return is_plain ? definition : nullptr;
}

char Attributes::type_of(const Statement& definition) {
    switch (definition.meaning.kind) {
        case Kind::dc:
        case Kind::ds: return constant_type(definition);
        case Kind::instruction:
        case Kind::cnop: return 'I';
        case Kind::ccw1:
        case Kind::ccw: return 'W';
        case Kind::cxd: return 'A';
        case Kind::dxd: return 'J';
        case Kind::extrn: return 'T';
        case Kind::wxtrn: return '$';
        case Kind::none:
        case Kind::macro_call: return is_symbol(definition.operation, dialect()) ? 'M' : 'U';
        case Kind::equ: {
            const std::vector<std::string_view> operands = split_list(definition.operands);
            const auto code =
                operands.size() >= 3 && !operands[2].empty() ? value(operands[2]) : std::nullopt;
            return code ? static_cast<char>(ebcdic_to_column(static_cast<Byte>(*code), code_page()))
                        : 'U';
        }
        default: return definition.meaning.begins_section() ? 'J' : 'U';
    }
}

std::uint32_t Attributes::length_of(const Statement& definition) {
    if (has_constant(definition)) {
        Scanner scanner = constant_of(definition);
        const Constant constant = read_constant(scanner, *this, ConstantUse::storage);
        // Ahead of substitution, only an explicit length can be trusted.
        if (constant.explicit_bits == 0 && constant.type->family == ConstantType::Family::string &&
            definition.number == 0 && has_variable(constant.text)) {
            throw Fault(constant.text, "");
        }
        return constant.length_attribute;
    }
    switch (definition.meaning.kind) {
        case Kind::instruction:
            return instruction_length(
                static_cast<Byte>(definition.meaning.instruction->opcode >> 8));
        case Kind::ccw1:
        case Kind::ccw: return 8;
        case Kind::cxd: return 4;
        case Kind::equ: {
            const std::vector<std::string_view> operands = split_list(definition.operands);
            if (operands.size() > 1 && !operands[1].empty()) {
                return Quantity{"", 0, 65535}.evaluate(operands[1], *this);
            }
            Scanner scanner(definition.operands);
            return begins_name(scanner.peek(), dialect()) && scanner.peek(1) != '\''
                       ? symbol(scanner.symbol(dialect())).length
                       : 1;
        }
        default: return 1;
    }
}

std::optional<std::int32_t> Attributes::scale_or_integer(char letter, const Statement& definition) {
    if (!has_constant(definition)) return std::nullopt;
    Scanner scanner = constant_of(definition);
    const Constant constant = read_constant(scanner, *this, ConstantUse::storage);
    const auto length = static_cast<std::int32_t>(constant.length_attribute);
    const char type = constant.type->letter;
    std::int32_t scale = constant.scale;
    std::int32_t digits = 0;
    if (constant.type->family == ConstantType::Family::fixed) {
        digits = 8 * length - 1;
    } else if (constant.type->family == ConstantType::Family::floating) {
        digits = 2 * (length - 1) - (length > 8 ? 2 : 0);
    } else if (type == 'P' || type == 'Z') {
        digits = type == 'P' ? 2 * length - 1 : length;
        const std::string_view text = constant.values.empty() ? "" : constant.values[0];
        scale = static_cast<std::int32_t>(
            std::count_if(std::ranges::find(text, '.'), text.end(), is_digit));
    } else {
        return std::nullopt;
    }
    return letter == 'S' ? scale : digits - scale;
}

}  // namespace jit360::assembler
