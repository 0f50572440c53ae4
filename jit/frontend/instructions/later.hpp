// The translation of the instructions of ESA/390 and z/Architecture.
#pragma once

#include "jit/frontend/instructions/semantics.hpp"

namespace jit360::jit::frontend {

std::span<const Semantics> later_semantics();

}  // namespace jit360::jit::frontend
