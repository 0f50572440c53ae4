// What kinds of instruction a program runs.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "machine/profiler.hpp"

namespace jit360::tools {

struct InstructionMix {
    struct Share {
        std::string_view name;
        double fraction = 0;
    };

    std::vector<Share> classes;    ///< All of them, always in the same order
    std::vector<Share> mnemonics;  ///< Those that were seen, the commonest first
    bool is_exact = false;
};

InstructionMix instruction_mix(const Profiler& profiler, const Model& model);
InstructionMix instruction_mix(std::span<const Profiler::Site> sites, const Model& model);

}  // namespace jit360::tools
