// The commands of Hercules' panel that act at once. Automation has those that concern scripts.
#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "machine/system/system.hpp"
#include "tools/boot/automatic_operator.hpp"
#include "tools/boot/file_scope.hpp"

namespace jit360::tools {

/// The first word in upper case, and the rest without the blanks around it.
std::pair<std::string, std::string> split_command(std::string_view line);

/// Whether a line that begins with this word is for Automation.
bool is_hercules_command(std::string_view word);
/// Whether the command leaves the CPU and the set of devices alone, so that it can run within an
/// instruction.
bool is_safe_within_instruction(std::string_view line);

/// Returns the lines to show. Throws std::invalid_argument or std::runtime_error.
std::string work_hercules_command(System& system, const FileScope& files, const Order& order);

}  // namespace jit360::tools
