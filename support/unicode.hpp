// Characters in UTF-8, which is the form of all text inside the program.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace jit360 {

constexpr char32_t replacement_character = 0xFFFD;

/// The codes of C0, DEL and C1.
constexpr bool is_control_character(char32_t character) {
    return character < 0x20 || (character >= 0x7F && character < 0xA0);
}

bool is_utf8(std::string_view text);

/// A number that is no character becomes U+FFFD.
void append_utf8(std::string& text, char32_t character);

/// Removes the first character from `text`, which is not empty. If that is malformed, removes one
/// byte and returns nothing.
std::optional<char32_t> take_utf8(std::string_view& text);

/// The same, with U+FFFD for a malformed byte.
inline char32_t take_character(std::string_view& text) {
    return take_utf8(text).value_or(replacement_character);
}

/// Every byte has a meaning: the five that Windows leaves undefined are control codes.
std::string from_windows_1252(std::string_view bytes);
/// Nothing if a character has no code there.
std::optional<std::string> to_windows_1252(std::string_view text);

/// Joins a letter and the combining accent after it, where Latin-1 has the pair as one character.
std::string compose_accents(std::string_view text);
std::string decompose_accents(std::string_view text);

}  // namespace jit360
