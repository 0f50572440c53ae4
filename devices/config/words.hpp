// The words of a line, as configuration files and operator commands share them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/strings.hpp"

namespace jit360::devices {

/// Blanks separate words, quotes of either kind join them, and a word that starts with # begins a
/// comment. Throws std::invalid_argument if a quote is not closed.
std::vector<std::string> split_words(std::string_view line);

/// For a message: in quotation marks, without control characters, and cut short if it is long.
std::string quote(std::string_view word);

}  // namespace jit360::devices
