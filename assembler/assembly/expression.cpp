#include "assembler/assembly/expression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <limits>
#include <utility>

#include "assembler/assembly/constants/constant.hpp"
#include "assembler/limits.hpp"
#include "assembler/os3/relocation.hpp"
#include "assembler/source/statement.hpp"

namespace jit360::assembler {
namespace {

constexpr std::size_t most_ibm_terms = 6;

/// The operator is the character at `sign`.
Value add(Value left, const char* sign, const Value& right, Dialect dialect = Dialect::ibm) {
    if (!left.is_known || !right.is_known) return Value::unknown();
    const bool subtract = *sign == '-';
    const std::int64_t addend = right.number;
    left.number = fit(left.number + (subtract ? -addend : addend), sign);
    relocate(left, right, subtract, sign, dialect);
    return left;
}

Value multiply(Value left, const char* sign, const Value& right) {
    if (!left.is_known || !right.is_known) return Value::unknown();
    if (!left.relocatability.is_absolute() || !right.relocatability.is_absolute()) {
        throw Fault(sign,
                    "an address cannot be multiplied or divided; subtract another address from it "
                    "first");
    }
    const std::int64_t number = left.number;
    if (*sign == '*') {
        left.number = fit(number * right.number, sign);
    } else {
        left.number = right.number == 0 ? 0 : fit(number / right.number, sign);
    }
    return left;
}

class Parser {
public:
    Parser(Scanner& scanner, Scope& scope) : scanner_(scanner), scope_(scope) {}

    Value expression() { return is_os3() ? os3_expression(os3::lowest_hierarchy) : sum(); }

    /// OS/3 cuts a term and a whole expression to size, but nothing in between.
    [[nodiscard]] Value finish(Value value) const {
        if (is_os3()) value.number = os3::cut_to_24_bits(value.number);
        return value;
    }

    Value factor() {
        if (++depth_ > limit::nesting) {
            throw Fault(scanner_.at(),
                        fmt::format("the expression is nested more than {} deep", limit::nesting));
        }
        Value value;
        if (const char* sign = accept_either('+', '-')) {
            const Value operand = factor();
            value.length = operand.length;
            value = add(value, sign, operand, scope_.dialect());
        } else if (scanner_.accept('(')) {
            value = expression();
            scanner_.expect(')');
        } else {
            value = term();
        }
        --depth_;
        return value;
    }

private:
    [[nodiscard]] bool is_os3() const { return scope_.dialect() == Dialect::os3; }

    Value os3_expression(int lowest) {
        Value value = factor();
        for (const char* at = scanner_.at();
             const auto* operation = os3::accept_operator(scanner_, lowest); at = scanner_.at()) {
            value = os3::apply(*operation, value, os3_expression(operation->hierarchy + 1), at);
        }
        return value;
    }

    Value sum() {
        Value value = product();
        while (const char* sign = accept_either('+', '-')) value = add(value, sign, product());
        return value;
    }

    const char* accept_either(char one, char other) {
        const char* at = scanner_.at();
        return scanner_.accept(one) || scanner_.accept(other) ? at : nullptr;
    }

    Value product() {
        Value value = factor();
        while (const char* sign = accept_either('*', '/')) value = multiply(value, sign, factor());
        return value;
    }

    Value term() {
        if (is_digit(scanner_.peek())) return decimal();
        if (scanner_.peek() == 'C' && scanner_.peek(2) == '\'' && !is_os3() &&
            has_type_extension(scanner_))
            return self_defining();
        if (!is_letter(scanner_.peek()) || scanner_.peek(1) != '\'') return reference();
        if (scanner_.peek() != 'L') return self_defining();
        scanner_.take(2);
        const Value subject = reference();
        return subject.is_known ? Value::absolute(static_cast<std::int32_t>(subject.length))
                                : subject;
    }

    Value reference() {
        if (scanner_.accept('*')) return scope_.location_counter();
        if (scanner_.peek() == '=') return scope_.literal(scanner_);
        if (!begins_name(scanner_.peek(), scope_.dialect()))
            scanner_.expected("a name or a number");
        const std::string_view name = scanner_.symbol(scope_.dialect());
        if (scanner_.peek() != '.' || !is_letter(scanner_.peek(1))) return scope_.symbol(name);
        scanner_.take(1);
        Value value = scope_.symbol(scanner_.symbol());
        value.qualifier = name;
        return value;
    }

    Value decimal() {
        const std::string_view digits = scanner_.digits();
        std::int32_t number = 0;
        const std::int32_t largest =
            is_os3() ? os3::largest_decimal_term : std::numeric_limits<std::int32_t>::max();
        if (std::from_chars(digits.begin(), digits.end(), number).ec != std::errc{} ||
            number > largest) {
            throw Fault(digits,
                        fmt::format("a number in an expression can be at most {}", largest));
        }
        return Value::absolute(number);
    }

    Value self_defining() {
        const char* start = scanner_.at();
        const char type = to_upper(scanner_.take(1)[0]);
        if (type != 'C' && type != 'X' && type != 'B') {
            throw Fault(start,
                        fmt::format("only C, X and B values can be written in an expression; "
                                    "for a constant in storage write ={}'...'",
                                    type));
        }
        const char extension = scanner_.peek() == '\'' ? '\0' : to_upper(scanner_.take(1)[0]);
        const std::string_view text = scanner_.quoted();
        const Bytes bytes = type == 'C' ? character_value(text, scope_.code_page(), extension)
                                        : digit_string_value(type, text);
        const std::size_t longest = is_os3() ? 3 : 4;
        if (bytes.empty() || bytes.size() > longest) {
            throw Fault(start, fmt::format("a value in an expression must be 1 to {} bytes long; "
                                           "for a constant in storage put '=' before it",
                                           longest));
        }
        std::uint32_t number = 0;
        for (const Byte byte : bytes) number = number << 8U | byte;
        return finish(Value::absolute(static_cast<std::int32_t>(number)));
    }

    Scanner& scanner_;
    Scope& scope_;
    std::size_t depth_ = 0;
};

}  // namespace

void relocate(Value& left, const Value& right, bool subtract, Place at, Dialect dialect) {
    for (const auto& term : right.relocatability.terms()) {
        if (!left.relocatability.add({term.section, term.subtract != subtract}, dialect)) {
            throw Fault(at, "the expression has too many unpaired relocatable terms");
        }
    }
    if (left.qualifier.empty()) left.qualifier = right.qualifier;
    if (left.relocatability.is_absolute() && !right.relocatability.is_absolute())
        left.qualifier = {};
}

std::int32_t fit(std::int64_t number, Place at) {
    if (!std::in_range<std::int32_t>(number)) throw Fault(at, "the result does not fit in 32 bits");
    return static_cast<std::int32_t>(number);
}

bool Relocatability::add(Term term, Dialect dialect) {
    Term* const end = terms_.data() + count_;
    Term* const opposite = std::find(terms_.data(), end, Term{term.section, !term.subtract});
    if (opposite != end) {
        *opposite = terms_[--count_];
        terms_[count_] = {};
        return true;
    }
    if (count_ == (dialect == Dialect::os3 ? terms_.size() : most_ibm_terms)) return false;
    terms_[count_++] = term;
    return true;
}

std::optional<SectionId> Relocatability::section() const {
    if (count_ != 1 || terms_[0].subtract) return std::nullopt;
    return terms_[0].section;
}

Value Value::absolute(std::int32_t number) {
    Value value;
    value.number = number;
    return value;
}

Value Value::at(Location location, std::uint32_t length) {
    Value value = absolute(static_cast<std::int32_t>(location.offset));
    value.length = length;
    value.relocatability.add({location.section, false});
    return value;
}

Value Value::unknown() {
    Value value;
    value.is_known = false;
    return value;
}

Value Scope::literal(Scanner& scanner) {
    throw Fault(scanner.at(), "a literal can be used only in an operand of a machine instruction");
}

Value read_expression(Scanner& scanner, Scope& scope) {
    Parser parser(scanner, scope);
    return parser.finish(parser.expression());
}

Value read_modifier(Scanner& scanner, Scope& scope) {
    const bool is_signed = scanner.peek() == '+' || scanner.peek() == '-';
    const char first = scanner.peek(is_signed ? 1 : 0);
    if (!is_digit(first) && first != '(') scanner.expected("a number or '('");
    Parser parser(scanner, scope);
    return parser.finish(parser.factor());
}

Value evaluate(std::string_view text, Scope& scope) {
    Scanner scanner(text);
    const Value value = read_expression(scanner, scope);
    scanner.expect_end();
    return value;
}

std::int32_t Quantity::check(const Value& value, Place at) const {
    if (!value.is_known) return std::clamp(0, low, high);
    if (!value.relocatability.is_absolute()) {
        throw Fault(at, fmt::format("{} is needed here, but this is an address", what));
    }
    if (value.number < low || value.number > high) {
        throw Fault(at, fmt::format("{} must be from {} to {}, but this is {}", what, low, high,
                                    value.number));
    }
    return value.number;
}

std::int32_t Quantity::read(Scanner& scanner, Scope& scope) const {
    const char* start = scanner.at();
    return check(read_expression(scanner, scope), start);
}

std::int32_t Quantity::evaluate(std::string_view text, Scope& scope) const {
    return check(assembler::evaluate(text, scope), text);
}

}  // namespace jit360::assembler
