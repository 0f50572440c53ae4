// Device addresses as operators write them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "arch/cpu/input_output.hpp"

namespace jit360::devices {

/// Three hexadecimal digits, or four above channel 15.
std::string to_string(IoAddress address);
/// From one to four hexadecimal digits.
std::optional<IoAddress> parse_io_address(std::string_view text);

}  // namespace jit360::devices
