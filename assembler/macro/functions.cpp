#include "assembler/macro/functions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>

#include "arch/ebcdic.hpp"
#include "assembler/limits.hpp"
#include "assembler/source/source_text.hpp"

namespace jit360::assembler {
namespace {

// A conversion such as X2B goes by way of a string of '0' and '1'. The letters in its name stand
// for a number (A), and for binary digits, characters, decimal digits and hexadecimal digits.

using BitString = std::string;

constexpr std::string_view function_digits = "0123456789ABCDEF";

void append_bits(BitString& bits, std::uint32_t value, unsigned width) {
    while (width-- > 0) bits += (value >> width & 1U) != 0 ? '1' : '0';
}

bool has_only_digits(std::string_view text, unsigned base) {
    return std::ranges::all_of(text,
                               [=](char c) { return function_digits.find(to_upper(c)) < base; });
}

std::optional<std::int32_t> signed_decimal(std::string_view text) {
    if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
    std::int32_t value = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    return error == std::errc{} && end == text.end() ? std::optional(value) : std::nullopt;
}

BitString bits_from(char form, const FunctionCall& call) {
    BitString bits;
    if (form == 'A') {
        append_bits(bits, call.number, 32);
    } else if (form == 'D') {
        if (call.text.empty()) return bits;
        const std::optional<std::int32_t> value = signed_decimal(call.text);
        if (!value)
            throw Fault(call.at, cite(call.text) + " is not a decimal number that fits 32 bits");
        append_bits(bits, *value, 32);
    } else if (form == 'C') {
        for (const char c : call.text) append_bits(bits, column_to_ebcdic(c, call.code_page), 8);
    } else {
        if (!has_only_digits(call.text, form == 'X' ? 16 : 2)) {
            throw Fault(call.at, fmt::format("{} is not a string of {} digits", cite(call.text),
                                             form == 'X' ? "hexadecimal" : "binary"));
        }
        for (const char c : call.text) {
            append_bits(bits, static_cast<std::uint32_t>(function_digits.find(to_upper(c))),
                        form == 'X' ? 4 : 1);
        }
    }
    return bits;
}

std::uint32_t value_of_bits(std::string_view bits) {
    std::uint32_t value = 0;
    for (const char bit : bits) value = value << 1U | (bit == '1' ? 1U : 0U);
    return value;
}

template <char from>
std::int32_t to_number(const FunctionCall& call) {
    const BitString bits = bits_from(from, call);
    if (bits.size() > 32) throw Fault(call.at, cite(call.text) + " has more than 32 bits");
    return static_cast<std::int32_t>(value_of_bits(bits));
}

/// Zeros on the left fill out the first digit or character.
template <char from, char to>
std::string to_text(const FunctionCall& call) {
    if (to == 'D') return fmt::format("{:+}", to_number<from>(call));
    BitString bits = bits_from(from, call);
    if (to == 'B') return bits;
    const std::size_t width = to == 'X' ? 4 : 8;
    bits.insert(0, (width - bits.size() % width) % width, '0');
    std::string text;
    for (std::size_t at = 0; at < bits.size(); at += width) {
        const auto value =
            static_cast<Byte>(value_of_bits(std::string_view(bits).substr(at, width)));
        text += to == 'X' ? function_digits[value]
                          : static_cast<char>(from_ebcdic(value, call.code_page));
    }
    return text;
}

std::string byte_function(const FunctionCall& call) {
    if (call.number < 0 || call.number > 255)
        throw Fault(call.at, fmt::format("BYTE takes 0 to 255, but this is {}", call.number));
    return {static_cast<char>(from_ebcdic(static_cast<Byte>(call.number), call.code_page))};
}

std::string signed_function(const FunctionCall& call) {
    return std::to_string(call.number);
}

std::string upper_function(const FunctionCall& call) {
    return to_upper(call.text);
}

std::string lower_function(const FunctionCall& call) {
    std::string text = call.text;
    for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    return text;
}

bool is_doubled_in_strings(char c) {
    return c == '\'' || c == '&';
}

std::string double_function(const FunctionCall& call) {
    std::string text;
    for (const char c : call.text) text.append(is_doubled_in_strings(c) ? 2 : 1, c);
    return text;
}

std::string dcval_function(const FunctionCall& call) {
    std::string text;
    for (std::size_t at = 0; at < call.text.size(); ++at) {
        text += call.text[at];
        if (is_doubled_in_strings(text.back()) && call.text[at + 1] == text.back()) ++at;
    }
    return text;
}

std::int32_t dclen_function(const FunctionCall& call) {
    return static_cast<std::int32_t>(dcval_function(call).size());
}

std::string dequote_function(const FunctionCall& call) {
    std::string_view text = call.text;
    if (text.starts_with('\'')) text.remove_prefix(1);
    if (text.ends_with('\'')) text.remove_suffix(1);
    return std::string(text);
}

// These count from 1, so that a search that fails gives 0.

std::int32_t find_function_value(const FunctionCall& call) {
    return static_cast<std::int32_t>(call.text.find_first_of(call.other_text) + 1);
}

std::int32_t index_function(const FunctionCall& call) {
    if (call.other_text.empty()) return 0;
    return static_cast<std::int32_t>(call.text.find(call.other_text) + 1);
}

template <unsigned base, std::size_t longest>
std::int32_t is_term_function(const FunctionCall& call) {
    const std::string& text = call.text;
    return !text.empty() && text.size() <= longest && has_only_digits(text, base) &&
           (base != 10 || signed_decimal(text));
}

std::int32_t issym_function(const FunctionCall& call) {
    return is_symbol(call.text) && call.text.size() <= limit::name_length;
}

std::string sysattra_function(const FunctionCall& call) {
    return call.attributes->assembler_type(call.text);
}

std::string sysattrp_function(const FunctionCall& call) {
    const std::optional<std::int32_t> type = call.attributes->program_type(call.text);
    return type ? to_text<'A', 'C'>({.number = *type, .code_page = call.code_page}) : "";
}

using Takes = BuiltInFunction::Takes;

constexpr auto built_in_functions = std::to_array<BuiltInFunction>({
    {"A2B", Takes::number, nullptr, to_text<'A', 'B'>},
    {"A2C", Takes::number, nullptr, to_text<'A', 'C'>},
    {"A2D", Takes::number, nullptr, to_text<'A', 'D'>},
    {"A2X", Takes::number, nullptr, to_text<'A', 'X'>},
    {"B2A", Takes::text, to_number<'B'>},
    {"B2C", Takes::text, nullptr, to_text<'B', 'C'>},
    {"B2D", Takes::text, nullptr, to_text<'B', 'D'>},
    {"B2X", Takes::text, nullptr, to_text<'B', 'X'>},
    {"C2A", Takes::text, to_number<'C'>},
    {"C2B", Takes::text, nullptr, to_text<'C', 'B'>},
    {"C2D", Takes::text, nullptr, to_text<'C', 'D'>},
    {"C2X", Takes::text, nullptr, to_text<'C', 'X'>},
    {"D2A", Takes::text, to_number<'D'>},
    {"D2B", Takes::text, nullptr, to_text<'D', 'B'>},
    {"D2C", Takes::text, nullptr, to_text<'D', 'C'>},
    {"D2X", Takes::text, nullptr, to_text<'D', 'X'>},
    {"X2A", Takes::text, to_number<'X'>},
    {"X2B", Takes::text, nullptr, to_text<'X', 'B'>},
    {"X2C", Takes::text, nullptr, to_text<'X', 'C'>},
    {"X2D", Takes::text, nullptr, to_text<'X', 'D'>},
    {"BYTE", Takes::number, nullptr, byte_function, true},
    {"DCLEN", Takes::text, dclen_function},
    {"DCVAL", Takes::text, nullptr, dcval_function},
    {"DEQUOTE", Takes::text, nullptr, dequote_function},
    {"DOUBLE", Takes::text, nullptr, double_function, true},
    {"FIND", Takes::two_texts, find_function_value},
    {"INDEX", Takes::two_texts, index_function},
    {"ISBIN", Takes::text, is_term_function<2, 32>},
    {"ISDEC", Takes::text, is_term_function<10, 10>},
    {"ISHEX", Takes::text, is_term_function<16, 8>},
    {"ISSYM", Takes::text, issym_function},
    {"LOWER", Takes::text, nullptr, lower_function, true},
    {"SIGNED", Takes::number, nullptr, signed_function, true},
    {"SYSATTRA", Takes::text, nullptr, sysattra_function},
    {"SYSATTRP", Takes::text, nullptr, sysattrp_function},
    {"UPPER", Takes::text, nullptr, upper_function, true},
});

}  // namespace

const BuiltInFunction* find_function(std::string_view name) {
    const auto* found = std::ranges::find_if(built_in_functions, [&](const BuiltInFunction& each) {
        return equal_ignoring_case(each.name, name);
    });
    return found == built_in_functions.end() ? nullptr : found;
}

}  // namespace jit360::assembler
