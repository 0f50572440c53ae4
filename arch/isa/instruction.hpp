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

/// A base register and a signed 20-bit displacement.
struct LongDisplacement {
    Register base;
    std::int32_t displacement = 0;
};

struct Instruction {
    std::array<Byte, 6> bytes{};  ///< Those past its length mean nothing

    /// The row's opcode, with zeros in the operand fields.
    static constexpr Instruction of(const InstructionInfo& row) {
        return {{static_cast<Byte>(row.opcode >> 8U), static_cast<Byte>(row.opcode), 0, 0, 0,
                 row.last_byte}};
    }

    [[nodiscard]] constexpr unsigned length() const { return instruction_length(bytes[0]); }

    /// Its row of the table, or null if `model` has no such instruction.
    [[nodiscard]] const InstructionInfo* decode(const Model& model) const {
        const InstructionInfo* row = find_instruction(*this, model);
        return row != nullptr && model.has(row->facility) ? row : nullptr;
    }

    /// Bits 8 to 11.
    [[nodiscard]] constexpr unsigned left_field() const { return bytes[1] >> 4U; }
    /// Bits 12 to 15.
    [[nodiscard]] constexpr unsigned right_field() const { return bytes[1] & 15U; }
    /// The address field at byte 2 or 4.
    [[nodiscard]] constexpr BaseDisplacement address_field(unsigned at) const {
        const unsigned field = static_cast<std::uint16_t>(bytes[at] << 8U | bytes[at + 1]);
        return {Register(field >> 12U), static_cast<std::uint16_t>(field & 0xFFFU)};
    }
    /// The address field at byte 2, with the high part of its displacement from byte 4.
    [[nodiscard]] constexpr LongDisplacement long_address_field() const {
        const BaseDisplacement low = address_field(2);
        return {low.base, static_cast<std::int8_t>(bytes[4]) * 4096 + low.displacement};
    }
    [[nodiscard]] constexpr std::int16_t halfword(unsigned at) const {
        return static_cast<std::int16_t>(bytes[at] << 8U | bytes[at + 1]);
    }
    /// Bytes 2 to 5.
    [[nodiscard]] constexpr std::int32_t word() const {
        return halfword(2) * 0x10000 + static_cast<std::uint16_t>(halfword(4));
    }
};

struct Rr {
    Register r1;
    Register r2;

    constexpr explicit Rr(const Instruction& in) : r1(in.left_field()), r2(in.right_field()) {}
    [[nodiscard]] constexpr unsigned m1() const { return r1.number(); }
};

/// RX, and RXE.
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

/// RI, and RSI and RIE-d, which have an R3.
struct Ri {
    Register r1;
    Register r3;
    std::int16_t i2;

    constexpr explicit Ri(const Instruction& in)
        : r1(in.left_field()), r3(in.right_field()), i2(in.halfword(2)) {}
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

// The formats that came after System/370.

struct Rxy {
    Register r1;
    Register x2;
    LongDisplacement second;

    constexpr explicit Rxy(const Instruction& in)
        : r1(in.left_field()), x2(in.right_field()), second(in.long_address_field()) {}
};

struct Rsy {
    Register r1;
    Register r3;
    LongDisplacement second;

    constexpr explicit Rsy(const Instruction& in)
        : r1(in.left_field()), r3(in.right_field()), second(in.long_address_field()) {}
    [[nodiscard]] constexpr unsigned m3() const { return r3.number(); }
    [[nodiscard]] constexpr unsigned register_count() const {
        return (r3.number() - r1.number()) % 16 + 1;
    }
};

struct Siy {
    Byte i2;
    LongDisplacement first;

    constexpr explicit Siy(const Instruction& in)
        : i2(in.bytes[1]), first(in.long_address_field()) {}
};

struct Sil {
    BaseDisplacement first;
    std::int16_t i2;

    constexpr explicit Sil(const Instruction& in)
        : first(in.address_field(2)), i2(in.halfword(4)) {}
};

struct Rrf {
    Register r1;
    Register r2;
    Register r3;

    constexpr explicit Rrf(const Instruction& in)
        : r1(in.bytes[3] >> 4U), r2(in.bytes[3]), r3(in.bytes[2] >> 4U) {}
    [[nodiscard]] constexpr unsigned m3() const { return r3.number(); }
};

struct Ril {
    Register r1;
    std::int32_t i2;

    constexpr explicit Ril(const Instruction& in) : r1(in.left_field()), i2(in.word()) {}
    [[nodiscard]] constexpr unsigned m1() const { return r1.number(); }
};

/// RIE-a, RIE-b and RRS, which have a comparison's mask in the fifth byte. Each uses some of the
/// rest.
struct MaskLast {
    Register r1;
    Register r2;
    unsigned m3;
    std::int16_t halfword;  ///< I2 or RI4
    BaseDisplacement fourth;

    constexpr explicit MaskLast(const Instruction& in)
        : r1(in.left_field()),
          r2(in.right_field()),
          m3(in.bytes[4] >> 4U),
          halfword(in.halfword(2)),
          fourth(in.address_field(2)) {}
};

/// RIE-c and RIS, which have an immediate byte there.
struct ByteLast {
    Register r1;
    Byte i2;
    unsigned m3;
    std::int16_t halfword;  ///< RI4
    BaseDisplacement fourth;

    constexpr explicit ByteLast(const Instruction& in)
        : r1(in.left_field()),
          i2(in.bytes[4]),
          m3(in.right_field()),
          halfword(in.halfword(2)),
          fourth(in.address_field(2)) {}
};

}  // namespace jit360
