// What translated code calls for operands that are long, overlap, or have a run-time length.
//
// The operands lie in storage and do not wrap. A routine that stores tests the watch map itself.
// One that returns `declined` has changed nothing.
#pragma once

#include <cstdint>

#include "arch/cpu/cpu.hpp"
#include "decimal/kernels.hpp"
#include "support/host.hpp"

namespace jit360::jit::routines {

using decimal::declined;
using decimal::Outcome;

using CharacterRoutine = Outcome(Byte* first, const Byte* second, unsigned length);

// These give the condition code, where there is one.
CharacterRoutine move, move_inverse, move_numerics, move_zones, and_bytes, or_bytes,
    exclusive_or_bytes, compare, translate;

/// 256 times the offset of the first byte with a nonzero function byte, plus that function byte.
/// Zero if there is none.
CharacterRoutine translate_and_test;

/// MVCL and CLCL, on the registers in the state. `fields` is bits 8 to 15 of the instruction.
using LongRoutine = Outcome(std::uint32_t* gpr, Byte* storage, std::uint32_t storage_size,
                            unsigned fields);
LongRoutine move_long, compare_logical_long;

Outcome edit(Byte* pattern, const Byte* source, unsigned length, HostLevel level);

struct KernelChoice {
    decimal::Operation operation;
    decimal::OnOverflow on_overflow;
    HostLevel level;
    std::uint8_t unused = 0;
};

/// A decimal instruction whose lengths, bits 8 to 15, are known only at run time.
Outcome decimal_operation(Byte* first, const Byte* second, unsigned lengths, KernelChoice choice);

}  // namespace jit360::jit::routines
