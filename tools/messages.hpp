// What the commands say on standard error.
#pragma once

#include <string_view>

#include "machine/machine.hpp"

namespace jit360::tools {

/// Writes `text` with its control codes shown as text, and with colour on a terminal.
void write_to_standard_error(std::string_view text);

/// Writes "jit360: ", the message and a newline.
void report(std::string_view message);

void report_missing_jit(const Statistics& statistics);
void report_statistics(const Statistics& statistics);

}  // namespace jit360::tools
