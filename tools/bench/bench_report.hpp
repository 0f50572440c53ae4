// What jit360 bench finds, and how it is printed.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "machine/machine.hpp"
#include "tools/bench/instruction_mix.hpp"
#include "tools/exit_status.hpp"

namespace jit360::tools {

struct EngineTimes {
    EngineKind engine = EngineKind::jit;
    // One for each run, of which there is at least one.
    std::vector<double> cpu_seconds{};    ///< Of all threads, from loading to the end
    std::vector<double> total_seconds{};  ///< With assembly, loading and the supervisor's services
    std::vector<double> mips{};
};

struct BenchReport {
    std::vector<std::string> files;
    ExitStatus status = ExitStatus::success;
    std::uint64_t instructions = 0;
    InstructionMix mix;
    std::vector<EngineTimes> engines;
    std::optional<bool> runs_agree;  ///< Empty if they were not compared
};

std::string to_text(const BenchReport& report);
std::string to_json(const BenchReport& report);

}  // namespace jit360::tools
