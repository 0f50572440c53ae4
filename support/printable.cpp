#include "support/printable.hpp"

#include <algorithm>
#include <bit>
#include <optional>

#include "support/unicode.hpp"

namespace jit360 {
namespace {

void append_escape(std::string& text, char32_t code, bool is_byte) {
    text += is_byte ? "\\x" : "\\u";
    for (int shift = is_byte ? 4 : 12; shift >= 0; shift -= 4) {
        text += "0123456789ABCDEF"[code >> shift & 15U];
    }
}

bool is_safe_to_show(char32_t character, TextLayout layout) {
    if (character == '\n' || character == '\t') return true;
    if (character == '\f' || character == '\r') return layout == TextLayout::pages;
    const bool sets_direction = (character >= 0x202A && character <= 0x202E) ||
                                (character >= 0x2066 && character <= 0x2069);
    return !is_control_character(character) && !sets_direction;
}

}  // namespace

std::string printable(std::string_view text, TextLayout layout) {
    std::string shown;
    shown.reserve(text.size());
    while (!text.empty()) {
        const auto first_byte = static_cast<unsigned char>(text.front());
        const std::optional<char32_t> character = take_utf8(text);
        if (character && is_safe_to_show(*character, layout)) {
            append_utf8(shown, *character);
        } else {
            append_escape(shown, character.value_or(first_byte), !character || first_byte < 0x80);
        }
    }
    return shown;
}

std::string cut_character_at_end(std::string_view text) {
    for (std::size_t tail = 1; tail <= std::min<std::size_t>(3, text.size()); ++tail) {
        // A first byte begins with as many ones as its character has bytes, and the others with
        // one.
        const auto ones = std::countl_one(static_cast<unsigned char>(text[text.size() - tail]));
        if (static_cast<std::size_t>(ones) > tail)
            return std::string(text.substr(text.size() - tail));
        if (ones != 1) break;
    }
    return {};
}

}  // namespace jit360
