// An instruction as fetched, and its fields in each format.
#pragma once

#include <array>
#include <cstdint>

#include "arch/isa/instruction_table.hpp"
#include "arch/types.hpp"

namespace jit360 {

/// A base register and a 12-bit displacement.
struct BaseDisplacement {
    Register base;
    std::uint16_t displacement = 0;
};

struct Instruction {
    std::array<Byte, 6> bytes{};  ///< Those past its length mean nothing

    [[nodiscard]] constexpr unsigned length() const { return instruction_length(bytes[0]); }

    /// Its row of the table, or null if `model` has no such instruction.
    [[nodiscard]] const InstructionInfo* decode(const Model& model) const {
        const InstructionInfo* row = find_instruction(bytes[0], bytes[1], model);
        return row != nullptr && model.has(row->facility) ? row : nullptr;
    }

    /// Bits 8 to 11.
    [[nodiscard]] constexpr unsigned left_field() const { return bytes[1] >> 4U; }
    /// Bits 12 to 15.
    [[nodiscard]] constexpr unsigned right_field() const { return bytes[1] & 15U; }
    /// The address field at byte 2 or 4.
    [[nodiscard]] constexpr BaseDisplacement address_field(unsigned at) const {
        return {Register(bytes[at] >> 4U),
                static_cast<std::uint16_t>((bytes[at] & 15U) << 8U | bytes[at + 1])};
    }
};

struct Rr {
    Register r1;
    Register r2;

    constexpr explicit Rr(const Instruction& in) : r1(in.left_field()), r2(in.right_field()) {}
    [[nodiscard]] constexpr unsigned m1() const { return r1.number(); }
};

struct Rx {
    Register r1;
    Register x2;
    BaseDisplacement second;

    constexpr explicit Rx(const Instruction& in)
        : r1(in.left_field()), x2(in.right_field()), second(in.address_field(2)) {}
    [[nodiscard]] constexpr unsigned m1() const { return r1.number(); }
};

struct Rs {
    Register r1;
    Register r3;
    BaseDisplacement second;

    constexpr explicit Rs(const Instruction& in)
        : r1(in.left_field()), r3(in.right_field()), second(in.address_field(2)) {}
    [[nodiscard]] constexpr unsigned m3() const { return r3.number(); }
    /// How many registers lie from R1 through R3.
    [[nodiscard]] constexpr unsigned register_count() const {
        return (r3.number() - r1.number()) % 16 + 1;
    }
};

struct Si {
    Byte i2;
    BaseDisplacement first;

    constexpr explicit Si(const Instruction& in) : i2(in.bytes[1]), first(in.address_field(2)) {}
};

struct Rre {
    Register r1;
    Register r2;

    constexpr explicit Rre(const Instruction& in) : r1(in.bytes[3] >> 4U), r2(in.bytes[3]) {}
};

/// RI, and RSI, which alone has an R3.
struct Ri {
    Register r1;
    Register r3;
    std::int16_t i2;

    constexpr explicit Ri(const Instruction& in)
        : r1(in.left_field()),
          r3(in.right_field()),
          i2(static_cast<std::int16_t>(in.bytes[2] << 8U | in.bytes[3])) {}
    [[nodiscard]] constexpr unsigned m1() const { return r1.number(); }
    /// Where the instruction branches to if it lies at `address`.
    [[nodiscard]] constexpr Address target(Address address) const { return address + 2 * i2; }
};

struct S {
    BaseDisplacement second;

    constexpr explicit S(const Instruction& in) : second(in.address_field(2)) {}
};

struct Sse {
    BaseDisplacement first;
    BaseDisplacement second;

    constexpr explicit Sse(const Instruction& in)
        : first(in.address_field(2)), second(in.address_field(4)) {}
};

struct Sm {
    Byte i2;
    unsigned m3;
    std::int32_t d4;  ///< In bytes, from the next instruction
    BaseDisplacement first;

    constexpr explicit Sm(const Instruction& in)
        : i2(in.bytes[1]),
          m3(in.bytes[2] >> 4U),
          d4((in.address_field(2).displacement ^ 0x800) - 0x800),
          first(in.address_field(4)) {}
};

/// The M3 field of System 80's SHL.
struct ShiftMode {
    bool is_circular;
    bool is_right;
    bool is_double;
    bool fills_with_ones;

    constexpr explicit ShiftMode(Rs in)
        : is_circular((in.m3() & 8U) != 0),
          is_right((in.m3() & 4U) != 0),
          is_double((in.m3() & 2U) != 0),
          fills_with_ones((in.m3() & 1U) != 0) {}
    /// The manuals do not say where a circular shift would put the ones.
    [[nodiscard]] constexpr bool is_defined() const { return !(is_circular && fills_with_ones); }
};

/// Lengths are in bytes: one more than the field holds.
struct Ss {
    unsigned length;
    BaseDisplacement first;
    BaseDisplacement second;

    constexpr explicit Ss(const Instruction& in)
        : length(in.bytes[1] + 1U), first(in.address_field(2)), second(in.address_field(4)) {}
};

struct Ss2 {
    unsigned length1;
    unsigned length2;
    BaseDisplacement first;
    BaseDisplacement second;

    constexpr explicit Ss2(const Instruction& in)
        : length1(in.left_field() + 1),
          length2(in.right_field() + 1),
          first(in.address_field(2)),
          second(in.address_field(4)) {}
    /// SRP's rounding digit.
    [[nodiscard]] constexpr unsigned i3() const { return length2 - 1; }
};

}  // namespace jit360
