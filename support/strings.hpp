// Small operations on ASCII text. None depends on the host's locale.
#pragma once

#include <charconv>
#include <concepts>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace jit360 {

constexpr bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

constexpr char to_upper(char c) {
    return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
}

constexpr char to_lower(char c) {
    return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

std::string to_upper(std::string_view text);
std::string to_lower(std::string_view text);
bool equal_ignoring_case(std::string_view a, std::string_view b);

void erase_trailing_blanks(std::string& text);

std::string joined(std::span<const std::string> words, std::string_view separator);

/// The number that all of `digits` spell, if it fits in a `Number`.
template <std::integral Number = std::uint64_t>
std::optional<Number> parse_number(std::string_view digits, int base = 10) {
    Number value = 0;
    const auto [stop, error] = std::from_chars(digits.begin(), digits.end(), value, base);
    if (error != std::errc{} || stop != digits.end()) return std::nullopt;
    return value;
}

inline std::span<const std::uint8_t> bytes_of(std::string_view text) {
    return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

}  // namespace jit360
