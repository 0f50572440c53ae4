// Writes a character in UTF-8.
#pragma once

#include <string>

namespace jit360::assembler {

inline void append_utf8(std::string& text, char32_t character) {
    if (character < 0x80) {
        text += static_cast<char>(character);
        return;
    }
    const unsigned tail = character < 0x800 ? 1 : (character < 0x10000 ? 2 : 3);
    text += static_cast<char>(0xFF80U >> tail | character >> (6 * tail));
    for (unsigned at = tail; at-- > 0;) {
        text += static_cast<char>(0x80 | (character >> (6 * at) & 0x3FU));
    }
}

}  // namespace jit360::assembler
