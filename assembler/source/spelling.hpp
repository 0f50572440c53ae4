// Guesses at the name that a slip of the fingers was meant to be.
#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace jit360::assembler {

/// "; did you mean 'NAME'?" if just one name that exists is a single slip away, or else nothing.
/// Two neighbours that changed places are likelier than any other slip.
std::string did_you_mean(std::string_view name,
                         const std::function<bool(std::string_view)>& exists);

}  // namespace jit360::assembler
