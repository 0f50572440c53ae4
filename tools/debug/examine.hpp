// The commands that show a value: `show`, and gdb's `print` and `x`. Each text ends with a newline.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "tools/debug/view.hpp"

namespace jit360::debug {

/// WHAT [LENGTH] [FORMAT]
std::string show_operands(const View& view, std::vector<std::string> operands);
/// `letter` is what follows the slash in print/x, or is empty.
std::string print_value(const View& view, std::string_view letter, std::string_view expression);
/// `format` is what follows the slash in x/4xw: a count, a format and a size, each optional.
std::string examine(const View& view, std::string_view format, std::string_view expression);

}  // namespace jit360::debug
