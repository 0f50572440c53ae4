// Registers and storage, laid out as in ASSIST's dumps, which course work is checked against.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "arch/cpu/cpu.hpp"

namespace jit360::hosted {

/// Two lines of eight general registers.
std::vector<std::string> dump_registers(const CpuState& state);

/// The 32-byte lines that hold the field, which exists. Runs of equal lines are shortened.
std::vector<std::string> dump_storage(const Storage& storage, Address start, std::uint32_t length);

}  // namespace jit360::hosted
