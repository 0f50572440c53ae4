// Cases as a self-checking tape, which another emulator or a real machine can load.
#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "tools/fuzz/generate/recipe.hpp"

namespace jit360::fuzz {

struct TapePlan {
    /// The tape's program prints eight digits of a case's number.
    static constexpr std::uint64_t most_cases = 1'000'000;

    Recipe recipe;
    std::uint64_t cases = 1000;
    std::uint32_t passes = 1;  ///< Through each case, so that an emulator's JIT takes it up
};

/// Gives `write` each block of the tape's one file. Throws std::runtime_error if the recipe
/// yields no cases that other machines can be held to.
void write_tape(const TapePlan& plan, const std::function<void(std::span<const Byte>)>& write);

}  // namespace jit360::fuzz
