#include "assembler/source/scanner.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assembler/limits.hpp"
#include "assembler/source/source_text.hpp"
#include "assembler/source/statement.hpp"

namespace jit360::assembler {
namespace {

constexpr std::size_t npos = std::string_view::npos;

/// Whether the quote at `at` follows one of these attribute letters, and so opens no string.
bool is_attribute_quote(std::string_view text, std::size_t at, std::string_view letters) {
    if (at == 0 || at + 1 == text.size() || letters.find(to_upper(text[at - 1])) == npos)
        return false;
    if (at > 1 && (is_alphanumeric(text[at - 2]) || text[at - 2] == '&')) return false;
    const char next = text[at + 1];
    if (next != '&') return is_letter(next) || next == '?' || next == '*' || next == '=';
    // L'&X' is a floating-point constant.
    const auto* end = std::find_if_not(text.begin() + at + 2, text.end(), is_alphanumeric);
    return end == text.end() || *end != '\'';
}

std::size_t step_over(std::string_view text, std::size_t at, std::string_view attributes) {
    if (text[at] != '\'' || is_attribute_quote(text, at, attributes)) return at + 1;
    const std::size_t close = text.find('\'', at + 1);
    return close == npos ? npos : close + 1;
}

/// In conditional assembly, where D' begins no constant.
std::size_t step_over_group(std::string_view text, std::size_t at) {
    int depth = 0;
    do {
        if (text[at] == '(') ++depth;
        if (text[at] == ')') --depth;
        at = step_over(text, at, "LTKNSIDO");
    } while (depth > 0 && at < text.size());
    return depth > 0 ? npos : at;
}

/// The index of the first `wanted` from `at` on that is outside strings and parentheses, or npos.
std::size_t find_outside(std::string_view text, char wanted, std::size_t at) {
    for (int depth = 0; at < text.size(); at = assembler::step_over(text, at)) {
        if (text[at] == wanted && depth <= 0) return at;
        if (text[at] == '(') ++depth;
        if (text[at] == ')') --depth;
    }
    return npos;
}

}  // namespace

std::string_view leading_word(std::string_view text, Dialect dialect) {
    const auto belongs = [=](char c) { return begins_name(c, dialect) || is_digit(c); };
    return {text.begin(), std::ranges::find_if_not(text, belongs)};
}

std::string_view skip_blanks(std::string_view text) {
    return text.substr(std::ranges::find_if_not(text, is_blank) - text.begin());
}

std::string_view trimmed(std::string_view text) {
    text = skip_blanks(text);
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    return text;
}

std::string_view take_field(std::string_view& text) {
    const std::string_view field(text.begin(), std::ranges::find_if(text, is_blank));
    text = skip_blanks(text.substr(field.size()));
    return field;
}

std::size_t step_over(std::string_view text, std::size_t at) {
    return step_over(text, at, "LTKNSI");
}

std::size_t scan_operands(std::string_view text, std::size_t at, Grouping grouping) {
    while (at < text.size() && !is_blank(text[at])) {
        const std::size_t next =
            grouping == Grouping::strings ? step_over(text, at) : step_over_group(text, at);
        if (next == npos) break;
        at = next;
    }
    return at;
}

std::size_t operands_end(std::string_view text, std::size_t scanned) {
    return scanned < text.size() && is_blank(text[scanned]) ? scanned : text.size();
}

std::vector<std::string_view> split_list(std::string_view text) {
    std::vector<std::string_view> items;
    if (text.empty()) return items;
    items.reserve(3);
    for (std::size_t start = 0; start <= text.size();) {
        const std::size_t end = std::min(find_outside(text, ',', start), text.size());
        items.push_back(text.substr(start, end - start));
        start = end + 1;
    }
    return items;
}

bool is_sublist(std::string_view text) {
    return text.starts_with('(') && find_outside(text, ')', 1) == text.size() - 1;
}

std::vector<std::string_view> sublist_entries(std::string_view sublist) {
    const std::string_view contents = sublist.substr(1, sublist.size() - 2);
    return contents.empty() ? std::vector{contents} : split_list(contents);
}

void require_balance(std::string_view text) {
    std::size_t depth = 0;
    for (std::size_t at = 0; at < text.size(); at = step_over(text, at)) {
        if (step_over(text, at) == npos)
            throw Fault(&text[at], "this string has no closing quote by column 71");
        if (text[at] == '(') ++depth;
        if (text[at] == ')' && depth-- == 0) throw Fault(&text[at], "this ')' has no matching '('");
    }
    if (depth != 0)
        throw Fault(
            text,
            "this operand has a '(' with no matching ')'; note that a blank ends the operands");
}

bool has_variable(std::string_view text, Dialect dialect) {
    for (std::size_t at = 0; (at = text.find('&', at)) != npos && at + 1 < text.size(); at += 2) {
        if (begins_name(text[at + 1], dialect) || text[at + 1] == '(') return true;
    }
    return false;
}

bool is_symbol(std::string_view text, Dialect dialect) {
    return !text.empty() && !is_digit(text[0]) && text.size() <= limit::name_length &&
           leading_word(text, dialect).size() == text.size();
}

std::string undouble(std::string_view text) {
    std::string characters;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const char c = text[i];
        characters += c;
        if ((c == '\'' || c == '&') && text.substr(i + 1).starts_with(c)) ++i;
    }
    return characters;
}

void require_symbol(std::string_view text, Dialect dialect) {
    Scanner scanner(text);
    if (begins_name(scanner.peek(), dialect)) scanner.symbol(dialect);
    if (text.empty()) scanner.expected("a name");
    if (scanner.done()) return;
    throw Fault(scanner.at(), fmt::format("{} is not a valid name: a name begins with a letter and "
                                          "has only letters, digits and $ # @ _",
                                          cite(text)));
}

std::string_view Scanner::take(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
}

bool Scanner::accept(char c) {
    if (peek() != c) return false;
    rest_.remove_prefix(1);
    return true;
}

void Scanner::expect(char c) {
    if (!accept(c)) expected(cite({&c, 1}));
}

void Scanner::expect_end() const {
    if (!done()) expected("the end of the operand");
}

void Scanner::expected(std::string_view what) const {
    if (!done()) throw Fault(at(), fmt::format("expected {}, but found {}", what, cite(rest_)));
    throw Fault(at(), fmt::format("expected {} here; note that a blank ends the operands", what));
}

std::string_view Scanner::symbol(Dialect dialect) {
    if (!begins_name(peek(), dialect)) expected("a name");
    const std::string_view name = take(leading_word(rest_, dialect).size());
    if (name.size() > limit::name_length) {
        throw Fault(name, fmt::format("a name can have at most {} characters", limit::name_length));
    }
    return name;
}

std::string_view Scanner::digits() {
    return take(std::ranges::find_if_not(rest_, is_digit) - at());
}

std::string_view Scanner::quoted() {
    if (peek() != '\'') expected("a value in quotes");
    std::size_t close = rest_.find('\'', 1);
    while (close != npos && peek(close + 1) == '\'') close = rest_.find('\'', close + 2);
    if (close == npos) throw Fault(at(), "this string has no closing quote by column 71");
    return take(close + 1).substr(1, close - 1);
}

std::string_view Scanner::parenthesized() {
    if (peek() != '(') expected("a value in parentheses");
    const std::size_t close = find_outside(rest_, ')', 1);
    if (close == npos) throw Fault(at(), "this '(' has no matching ')'");
    return take(close + 1).substr(1, close - 1);
}

}  // namespace jit360::assembler
