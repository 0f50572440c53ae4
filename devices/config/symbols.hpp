// The symbols of configurations and start-up scripts.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "arch/cpu/input_output.hpp"

namespace jit360::devices {

/// What DEFSYM has defined.
using Symbols = std::map<std::string, std::string>;
/// Looks a name up in the host's environment.
using Environment = std::function<std::optional<std::string>(const std::string& name)>;

/// Replaces $(NAME), ${NAME} and ${NAME:=DEFAULT}, once. A doubled $ keeps them as text. With a
/// `device`, $(CUU) and its like give its address. Throws std::invalid_argument if the line is, or
/// grows, too long.
std::string substitute_symbols(std::string_view line, const Symbols& symbols,
                               const Environment& environment,
                               std::optional<IoAddress> device = std::nullopt);

}  // namespace jit360::devices
