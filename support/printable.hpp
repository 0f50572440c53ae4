// The one way out to a terminal, which would obey control codes in a guest's output or in a name.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace jit360 {

/// The control codes that keep their meaning.
enum class Layout : std::uint8_t {
    lines,  ///< Line feed and tab
    pages,  ///< Also form feed and carriage return, as a printer uses them
};

/// Shows as text, such as \x1B or \u009B, every other control code, the codes that reverse the
/// direction of writing, and bytes that are not UTF-8.
std::string printable(std::string_view text, Layout layout = Layout::lines);

/// The length of `text` without a last character that is cut short, for a writer that flushes a
/// full buffer.
std::size_t whole_characters_length(std::string_view text);

}  // namespace jit360
