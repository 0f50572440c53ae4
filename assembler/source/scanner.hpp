// The lexical rules of the operand field.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "assembler/dialect.hpp"
#include "support/strings.hpp"

namespace jit360::assembler {

using jit360::equal_ignoring_case;
using jit360::is_digit;
using jit360::to_upper;

/// Whether a symbol can begin with `c`.
constexpr bool is_letter(char c) {
    return (to_upper(c) >= 'A' && to_upper(c) <= 'Z') || c == '$' || c == '#' || c == '@' ||
           c == '_';
}

constexpr bool is_alphanumeric(char c) {
    return is_letter(c) || is_digit(c);
}

/// OS/3 has one more letter.
constexpr bool begins_name(char c, Dialect dialect) {
    return is_letter(c) || (c == '?' && dialect == Dialect::os3);
}

/// The letters and digits that begin the text.
std::string_view leading_word(std::string_view text, Dialect dialect);

/// Text copied from a web page has no-break spaces.
constexpr bool is_blank(char c) {
    return c == ' ' || c == '\xA0';
}

std::string_view skip_blanks(std::string_view text);
std::string_view trimmed(std::string_view text);
/// Removes a field, and the blanks after it, from the front of `text`.
std::string_view take_field(std::string_view& text);

/// The index after the character at `at`, or after the whole string if it opens one. The quote of
/// L'NAME opens none. Gives npos for a string that is never closed.
std::size_t step_over(std::string_view text, std::size_t at);

/// What protects a blank from ending the operands. Parentheses do in conditional assembly.
enum class Grouping : std::uint8_t { strings, parentheses };

/// Moves from `at` to the blank that ends the operands, or the start of a group left open.
std::size_t scan_operands(std::string_view text, std::size_t at, Grouping grouping);

/// The length of the operands, given where scan_operands stopped.
std::size_t operands_end(std::string_view text, std::size_t scanned);

/// Splits at the commas outside strings and parentheses. Empty text has no items.
std::vector<std::string_view> split_list(std::string_view text);

/// Whether the text is one pair of parentheses and their contents.
bool is_sublist(std::string_view text);

/// There is at least one, even in "()".
std::vector<std::string_view> sublist_entries(std::string_view sublist);

/// Throws a Fault if a quote or a parenthesis has no partner.
void require_balance(std::string_view text);

/// Whether there is anything to substitute.
bool has_variable(std::string_view text, Dialect dialect = Dialect::ibm);

/// The characters of a quoted string, in which a quote or an ampersand is written twice.
std::string undouble(std::string_view text);

bool is_symbol(std::string_view text, Dialect dialect = Dialect::ibm);

/// Throws a Fault unless all of `text` is a symbol.
void require_symbol(std::string_view text, Dialect dialect = Dialect::ibm);

/// A cursor in an operand. What it cannot find, it throws a Fault about.
class Scanner {
public:
    explicit Scanner(std::string_view text) : rest_(text) {}

    [[nodiscard]] const char* at() const { return rest_.data(); }
    [[nodiscard]] bool done() const { return rest_.empty(); }
    /// In upper case; NUL past the end.
    [[nodiscard]] char peek(std::size_t ahead = 0) const {
        return ahead < rest_.size() ? to_upper(rest_[ahead]) : '\0';
    }
    [[nodiscard]] std::string_view since(const char* start) const { return {start, at()}; }

    std::string_view take(std::size_t count);
    bool accept(char c);
    void expect(char c);
    void expect_end() const;
    [[noreturn]] void expected(std::string_view what) const;

    std::string_view symbol(Dialect dialect = Dialect::ibm);
    std::string_view digits();
    /// What lies between the quotes, with doubled quotes still doubled.
    std::string_view quoted();
    std::string_view parenthesized();

private:
    std::string_view rest_;
};

}  // namespace jit360::assembler
