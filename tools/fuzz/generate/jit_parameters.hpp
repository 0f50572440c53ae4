// Settings of the JIT that make short cases meet every tier, and each passage between them.
#pragma once

#include <string>

#include "tools/fuzz/case.hpp"
#include "tools/fuzz/generate/random.hpp"

namespace jit360::fuzz {

/// As --jit-param takes them.
std::string choose_jit_parameters(Random& random, const Setup& setup);

}  // namespace jit360::fuzz
