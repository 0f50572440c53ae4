// The operand rules that several chapters share.
#pragma once

#include <compare>
#include <cstdint>

#include "arch/cpu/cpu.hpp"

namespace jit360::interp {

/// Ends the instruction with the exception, if there is one.
inline void recognize(ProgramInterruption exception) {
    if (exception != ProgramInterruption::none) throw ProgramException{exception};
}

/// Recognizes a specification exception unless `condition` holds.
inline void specify(bool condition) {
    if (!condition) recognize(ProgramInterruption::specification);
}

inline void set_code(Cpu& cpu, ConditionCode code) {
    cpu.state.psw.condition_code = code;
}

/// Equal, low or high; against zero, that is zero, negative or positive.
inline ConditionCode code_of(std::strong_ordering order) {
    if (std::is_eq(order)) return ConditionCode::equal;
    return std::is_lt(order) ? ConditionCode::low : ConditionCode::high;
}

inline void set_code(Cpu& cpu, std::strong_ordering order) {
    set_code(cpu, code_of(order));
}

/// The result is already in place: overflow completes the instruction.
inline void set_arithmetic_code(Cpu& cpu, std::int64_t result, bool overflow) {
    if (!overflow) return set_code(cpu, result <=> 0);
    set_code(cpu, ConditionCode::overflow);
    if (cpu.state.psw.program_mask.fixed_point_overflow()) {
        recognize(ProgramInterruption::fixed_point_overflow);
    }
}

inline ConditionCode code_under_mask(Byte byte, Byte mask) {
    if ((byte & mask) == 0) return ConditionCode::zero;
    return (byte & mask) == mask ? ConditionCode::ones : ConditionCode::mixed;
}

/// The code that AND, OR and EXCLUSIVE OR set.
inline void set_boolean_code(Cpu& cpu, std::uint32_t result) {
    set_code(cpu, result == 0 ? ConditionCode::zero : ConditionCode::nonzero);
}

inline std::uint32_t second_word(Cpu& cpu, Rr in) {
    return cpu.gpr(in.r2);
}

inline std::uint32_t second_word(Cpu& cpu, Rx in) {
    return cpu.fetch<std::uint32_t>(cpu.address(in));
}

inline std::uint32_t second_word(Cpu& cpu, Rre in) {
    return cpu.gpr(in.r2);
}

inline std::uint32_t second_word(Cpu& /*cpu*/, Ri in) {
    return static_cast<std::uint32_t>(in.i2);
}

inline std::int32_t signed_gpr(Cpu& cpu, Register r) {
    return static_cast<std::int32_t>(cpu.gpr(r));
}

/// The doubleword in an even register and the next.
inline std::uint64_t gpr_pair(Cpu& cpu, Register r) {
    specify(r.is_even());
    return std::uint64_t{cpu.gpr(r)} << 32U | cpu.gpr(r.odd());
}

inline void set_gpr_pair(Cpu& cpu, Register r, std::uint64_t value) {
    cpu.gpr(r) = static_cast<std::uint32_t>(value >> 32U);
    cpu.gpr(r.odd()) = static_cast<std::uint32_t>(value);
}

/// Replaces bits 8 to 31.
inline void insert_address(std::uint32_t& word, Address address) {
    word = (word & ~Address::mask) | address.value();
}

/// Replaces bits 24 to 31.
inline void insert_byte(std::uint32_t& word, Byte byte) {
    word = (word & ~0xFFU) | byte;
}

/// The address of a control operand, which every model wants on its boundary.
inline Address aligned(const Cpu& cpu, BaseDisplacement operand, std::uint32_t size) {
    const Address address = cpu.address(operand);
    specify(address.is_aligned(size));
    return address;
}

/// Bits 24 to 27.
inline ProtectionKey key_in(Address address) {
    return static_cast<ProtectionKey>(address.value() >> 4U & 15U);
}

inline unsigned shift_amount(const Cpu& cpu, BaseDisplacement operand) {
    return cpu.address(operand).value() & 63U;
}

}  // namespace jit360::interp
