// The IR's state is the CpuState, and its memory is main storage with the watch map after it.
#pragma once

#include <cstddef>
#include <cstdint>

#include "arch/cpu/cpu.hpp"
#include "jit/ir/integer.hpp"

namespace jit360::jit::frontend {

using ir::Condition;
using ir::Pointer;
using ir::Relation;
using ir::U32;
using ir::U64;

static_assert(offsetof(CpuState, instruction_count) <= ir::state_size);

constexpr std::uint32_t gpr_offset(Register r) {
    return static_cast<std::uint32_t>(offsetof(CpuState, gpr)) + 4 * r.number();
}

constexpr std::uint32_t fpr_offset(Register r) {
    return static_cast<std::uint32_t>(offsetof(CpuState, fpr)) + 4 * r.number();
}

constexpr std::uint32_t instruction_address_offset =
    offsetof(CpuState, psw) + offsetof(Psw, instruction_address);
constexpr std::uint32_t condition_code_offset =
    offsetof(CpuState, psw) + offsetof(Psw, condition_code);

constexpr Pointer watch_flags_of(Pointer bytes) {
    return {bytes.base, bytes.offset + Storage::watch_map_offset};
}

}  // namespace jit360::jit::frontend
