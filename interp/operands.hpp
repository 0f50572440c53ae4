// The operand rules that several chapters share.
#pragma once

#include <compare>
#include <cstdint>
#include <type_traits>

#include "arch/cpu/cpu.hpp"
#include "interp/dispatch.hpp"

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

/// The place of `length` bytes, at an address that has not been cut to the addressing mode. Under
/// 24-bit addressing they wrap; under 31-bit addressing there is nothing beyond 16M.
inline Address in_storage(const Cpu& cpu, std::uint32_t address, std::uint32_t length = 1) {
    const Psw& psw = cpu.state.psw;
    if (psw.addressing_31 && (address & psw.address_mask()) + length > Address::space)
        recognize(ProgramInterruption::addressing);
    return Address(address);
}

/// The PSW cannot hold an address beyond 16M, so the branch itself takes the exception that the
/// fetch from there would.
inline void branch(Cpu& cpu, Execution& execution, std::uint32_t target) {
    cpu.state.psw.instruction_address = in_storage(cpu, target);
    execution.has_branched = true;
}

/// RIE-d, which has the fields of RSI but takes its first operand from R3.
struct RieD : Ri {
    using Ri::Ri;
};

/// The register that an operation starts from: R1, unless the instruction has distinct operands.
template <typename Fields>
Register source_register(Fields in) {
    if constexpr (std::is_same_v<Fields, Rrf>) {
        return in.r2;
    } else if constexpr (std::is_same_v<Fields, RieD> || std::is_same_v<Fields, Rsy>) {
        return in.r3;
    } else {
        return in.r1;
    }
}

/// The address of a second operand of type T. A relative one must be on its boundary.
template <typename T, typename Fields>
Address second_address(const Cpu& cpu, Fields in) {
    if constexpr (std::is_same_v<Fields, Relative>) {
        specify(in.address % sizeof(T) == 0);
        return in_storage(cpu, in.address);
    } else {
        return cpu.address(in);
    }
}

/// The second operand, from storage or from the right of a register.
template <typename T, typename Fields>
T second_operand(Cpu& cpu, Fields in) {
    if constexpr (std::is_same_v<Fields, Rre>) {
        return static_cast<T>(cpu.gpr(in.r2));
    } else {
        return cpu.fetch<T>(second_address<T>(cpu, in));
    }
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

inline std::uint32_t second_word(Cpu& cpu, Rxy in) {
    return second_operand<std::uint32_t>(cpu, in);
}

inline std::uint32_t second_word(Cpu& cpu, Relative in) {
    return second_operand<std::uint32_t>(cpu, in);
}

inline std::uint32_t second_word(Cpu& cpu, Rrf in) {
    return cpu.gpr(in.r3);
}

inline std::uint32_t second_word(Cpu& /*cpu*/, Ril in) {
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

/// What TRT and EDMK do to register 1. Under 24-bit addressing its bits 0 to 7 stay.
inline void mark_address(Cpu& cpu, Address address) {
    std::uint32_t& word = cpu.gpr(Register(1));
    word = (cpu.state.psw.addressing_31 ? 0 : word & ~Address::mask) | address.value();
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

/// What LAA and its like share: R1 gets the word, and storage the result, which is returned.
template <typename Operation>
std::uint32_t load_and_update(Cpu& cpu, Rsy in, Operation operation) {
    const Address address = cpu.address(in.second);
    specify(address.is_aligned(4));
    const auto original = cpu.fetch<std::uint32_t>(address);
    const std::uint32_t result = operation(original, cpu.gpr(in.r3));
    cpu.store(address, result);
    cpu.gpr(in.r1) = original;
    return result;
}

/// Bits 24 to 27.
inline ProtectionKey key_in(Address address) {
    return static_cast<ProtectionKey>(address.value() >> 4U & 15U);
}

template <typename Displacement>
unsigned shift_amount(const Cpu& cpu, Displacement operand) {
    return cpu.address(operand).value() & 63U;
}

}  // namespace jit360::interp
