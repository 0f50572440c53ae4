// Checks that a region keeps the rules of the IR, which the passes and the back ends rely on.
#pragma once

#include <optional>
#include <string>

#include "jit/ir/ir.hpp"

namespace jit360::jit::ir {

/// The first breach, if there is one.
std::optional<std::string> find_fault(const Region& region);

}  // namespace jit360::jit::ir
