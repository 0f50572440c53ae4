// The x86-64 register conventions, and xbyak with the few additions that the back end needs.
#pragma once

#include <xbyak/xbyak.h>

#include <array>
#include <cstdint>

#include "jit/backend/assembler.hpp"

namespace jit360::jit::x64 {

using backend::CodeOffset;
using backend::HostRegister;
using backend::JumpCondition;
using backend::Place;

namespace reg {

constexpr HostRegister rax{0}, rcx{1}, rdx{2}, rbx{3}, rbp{5}, rsi{6}, rdi{7}, r8{8}, r9{9},
    r10{10}, r11{11}, r12{12}, r13{13}, r14{14}, r15{15};

constexpr HostRegister memory = rbx;
constexpr HostRegister state = rbp;
constexpr HostRegister budget = r15;
/// Free for use within one IR instruction. It is also where the baseline shifts want their count.
constexpr HostRegister scratch = rcx;
/// On the way out of a region: the key of the next, or the result for the runtime.
constexpr HostRegister key = rax;

inline constexpr std::array allocatable{rsi, rdi, rax, r8, r9, r10, r11, r12, r13, r14, rdx};
inline constexpr std::array preserved{r12, r13, r14};
inline constexpr std::array carried{r12, r13, r14, r11, r10, r9, r8};
inline constexpr std::array arguments{rdi, rsi, rdx, rcx};

}  // namespace reg

/// The condition field of Jcc, SETcc and CMOVcc.
enum class HostCondition : std::uint8_t {
    below = 0x2,
    equal = 0x4,
    not_equal = 0x5,
    above = 0x7,
    negative = 0x8,
    less = 0xC,
    greater = 0xF,
};

constexpr HostCondition operator!(HostCondition condition) {
    return static_cast<HostCondition>(static_cast<unsigned>(condition) ^ 1U);
}

constexpr JumpCondition when(HostCondition condition) {
    return {static_cast<std::uint8_t>(condition)};
}

inline Xbyak::Reg sized(HostRegister reg, unsigned width) {
    const int number = static_cast<int>(reg);
    if (width == 1) return Xbyak::Reg8(number, number >= 4 && number < 8);
    return Xbyak::Reg(number, Xbyak::Operand::REG, static_cast<int>(8 * width));
}

inline Xbyak::Reg32e general(HostRegister reg, unsigned width) {
    return Xbyak::Reg32e(static_cast<int>(reg), static_cast<int>(8 * width));
}

inline Xbyak::Reg64 quad(HostRegister reg) {
    return Xbyak::Reg64(static_cast<int>(reg));
}

inline Xbyak::Address at(const Xbyak::RegExp& address, unsigned width) {
    return Xbyak::Address(8 * width, false, address);
}

/// Whether an instruction of this width can take the constant as an immediate.
constexpr bool is_immediate(std::uint64_t constant, unsigned width) {
    return width < 8 || static_cast<std::int64_t>(constant) == static_cast<std::int32_t>(constant);
}

class Assembler final : public Xbyak::CodeGenerator, public backend::Assembler {
public:
    /// More than the largest region can need.
    static constexpr std::size_t capacity = std::size_t{8} << 20U;

    explicit Assembler(std::uint8_t* buffer) : Xbyak::CodeGenerator(capacity, buffer) {}

    [[nodiscard]] std::span<const std::uint8_t> bytes() const override {
        return {getCode(), getSize()};
    }
    void align_to(unsigned boundary);
    void align_loop() override { align_to(32); }

    void jump_back(CodeOffset target) override;
    // The other jumps are always near.
    CodeOffset jump(CodeOffset target) override;
    CodeOffset jump_if(JumpCondition condition, CodeOffset target) override;
    void patch(CodeOffset site, CodeOffset target) override;
    /// A RIP-relative operand, for an instruction that has no immediate.
    [[nodiscard]] Xbyak::Address constant_at(CodeOffset position) const;

    void set_if(HostCondition condition, HostRegister to);
    void move_if(HostCondition condition, HostRegister to, HostRegister from);
    /// Loads with zero extension.
    void load(HostRegister to, const Xbyak::RegExp& from, unsigned width);
    static Xbyak::RegExp address_of(Place place);

    void move(HostRegister to, Place from) override;
    void exchange(HostRegister a, HostRegister b) override { xchg(quad(a), quad(b)); }
    void spill(unsigned slot, HostRegister from) override;

private:
    CodeOffset displacement_to(CodeOffset target);
    void truncate(std::size_t size) override { setSize(size); }
};

}  // namespace jit360::jit::x64
