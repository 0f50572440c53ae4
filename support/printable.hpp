// The one way out to a terminal, which would obey control codes in a guest's output or in a name.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace jit360 {

/// The control codes that keep their meaning.
enum class TextLayout : std::uint8_t {
    lines,  ///< Line feed and tab
    pages,  ///< Also form feed and carriage return, as a printer uses them
};

/// Shows as text, such as \x1B or \u009B, every other control code, the codes that reverse the
/// direction of writing, and bytes that are not UTF-8.
std::string printable(std::string_view text, TextLayout layout = TextLayout::lines);

/// The bytes of a last character that is cut short. A writer that flushes a full buffer keeps them.
std::string cut_character_at_end(std::string_view text);

}  // namespace jit360
