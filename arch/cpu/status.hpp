// The store-status function of System/370.
#pragma once

#include "arch/cpu/cpu.hpp"

namespace jit360 {

/// Saves the timers, the PSW, the prefix and all registers at their absolute locations, 216 to 511.
/// `elapsed` is the time at which the CPU stopped.
void store_status(Cpu& cpu, std::uint64_t elapsed);

}  // namespace jit360
