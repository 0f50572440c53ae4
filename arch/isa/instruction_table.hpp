// What is known about each instruction. The rows are in instructions.def.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <string_view>

#include "arch/cpu/interruption.hpp"
#include "arch/model.hpp"
#include "arch/types.hpp"
#include "support/enum_set.hpp"

namespace jit360 {

struct Instruction;

/// An instruction's mnemonic, and its index in the table.
enum class Op : std::uint16_t {
#define INSTRUCTION(mnemonic, ...) mnemonic,
#include "arch/isa/instructions.def"
#undef INSTRUCTION
};

/// For tables that are indexed by Op.
constexpr std::size_t op_count =
    std::initializer_list<Op>{
#define INSTRUCTION(mnemonic, ...) Op::mnemonic,
#include "arch/isa/instructions.def"
#undef INSTRUCTION
    }
        .size();

enum class Format : std::uint8_t {
    rr,
    rx,
    rs,
    si,
    s,     ///< One address; the second byte is part of the opcode, or is ignored
    ss,    ///< One eight-bit length
    ss2,   ///< Two four-bit lengths, or a length and an immediate digit
    ss_r,  ///< Two addresses, with registers where SS has its length
    sx,    ///< ASSIST: half a byte more of opcode, an indexed address, and a length as an address
    rre,   ///< A two-byte opcode, and two registers in the last byte
    ri,    ///< A register, half a byte more of opcode, and a halfword
    rsi,   ///< Two registers and a halfword
    sse,   ///< A two-byte opcode and two addresses
    sm,    ///< System 80: an immediate byte, a mask, a 12-bit offset to skip by, and an address
    ssi,   ///< System 80: two addresses, each written with a four-bit number where SS has a length
    e,     ///< A two-byte opcode alone
    rrf,   ///< RRE with a third register, or a mask
    ril,   ///< RI with a word. An address is relative: a count of halfwords from the instruction.
    sil,   ///< A two-byte opcode, an address and a halfword
    ss_f,  ///< SS whose length is the second operand's
    // These keep the second half of the opcode in their last byte.
    rxe,    ///< RX
    rxy,    ///< RX with a signed 20-bit displacement
    rsy,    ///< RS with the same
    siy,    ///< SI with the same
    rsl,    ///< One address, with a four-bit length
    rie_a,  ///< A register, a halfword and a mask
    rie_b,  ///< Two registers, a mask and a relative target
    rie_c,  ///< A register, a byte, a mask and a relative target
    rie_d,  ///< A register, a halfword, and another register or a mask
    rrs,    ///< Two registers, a mask and a target
    ris,    ///< A register, a byte, a mask and a target
};

constexpr bool ends_with_opcode(Format format) {
    return format >= Format::rxe;
}

/// What an operand is to the instruction.
enum class Operand : std::uint8_t {
    none,
    // Held in the instruction or a register.
    gpr,
    gpr_pair,    ///< The even register of a pair
    gpr_target,  ///< Holds a branch address; register 0 means no branch
    fpr,         ///< 0, 2, 4 or 6
    fpr_pair,    ///< 0 or 4
    mask,
    immediate,
    signed_immediate,  ///< A byte
    halfword_immediate,
    relative_target,    ///< In halfwords, from the instruction itself
    ar,                 ///< An access register
    condition,          ///< A mask that selects condition codes, other than that of a branch
    comparison,         ///< A mask that selects equal, low and high
    option,             ///< A mask that need not be written
    unsigned_halfword,  ///< Immediate, as are the next two
    word_immediate,
    unsigned_word,
    // An address that is used as a number.
    address,
    shift,
    target,
    // An address of storage.
    instruction,
    byte,
    halfword,
    word,
    doubleword,
    words,         ///< One for each register from the first operand to the third
    masked_bytes,  ///< One for each bit of the third operand
    short_float,
    long_float,
    packed_doubleword,
    characters,
    packed,
    zoned,
    pattern,
    table,
    quadword,
};

constexpr bool is_address(Operand operand) {
    return operand >= Operand::address;
}

constexpr bool is_storage(Operand operand) {
    return operand >= Operand::instruction;
}

/// The boundary that System/360 requires of the operand. System/370 requires it only of CS, CDS
/// and the privileged instructions.
constexpr unsigned alignment(Operand operand) {
    switch (operand) {
        case Operand::instruction:
        case Operand::halfword: return 2;
        case Operand::word:
        case Operand::words:
        case Operand::short_float: return 4;
        case Operand::doubleword:
        case Operand::long_float:
        case Operand::packed_doubleword: return 8;
        default: return 1;
    }
}

struct InstructionInfo {
    Op op;
    std::string_view mnemonic;
    std::uint16_t opcode;  ///< The first two bytes, with zeros in the operand fields
    Format format;
    Operand first;  ///< Operands are numbered as in the manual, not in the order written
    Operand second;
    Operand third;
    Facility facility;
    EnumSet<ConditionCode> condition_codes;   ///< Those it can set; empty if it keeps the code
    EnumSet<ProgramInterruption> exceptions;  ///< Those it can cause once it has been fetched
    std::string_view name;
    Byte last_byte = 0;  ///< The rest of the opcode, if the format ends with it

    /// Where a compare-and-branch instruction goes.
    [[nodiscard]] constexpr Operand fourth() const {
        if (format == Format::rie_b || format == Format::rie_c) return Operand::relative_target;
        return format == Format::rrs || format == Format::ris ? Operand::target : Operand::none;
    }
    /// Whether it may go on elsewhere than at the next instruction, without an interruption.
    [[nodiscard]] constexpr bool is_branch() const {
        return second == Operand::target || second == Operand::gpr_target ||
               second == Operand::relative_target || fourth() != Operand::none ||
               format == Format::sm || op == Op::PR;
    }
    [[nodiscard]] constexpr bool is_privileged() const {
        return exceptions.contains(ProgramInterruption::privileged_operation);
    }
    /// Whether the control registers can allow it in the problem state.
    [[nodiscard]] constexpr bool is_semiprivileged() const {
        using enum Op;
        return format == Format::ss_r || op == EPAR || op == ESAR || op == IAC || op == IPK ||
               op == IVSK || op == PC || op == PT || op == SAC || op == SPKA || op == SSAR;
    }
    /// The operand in storage that may need alignment, or else the second operand.
    [[nodiscard]] constexpr Operand aligned_operand() const {
        return alignment(first) > 1 ? first : second;
    }
    /// The bits of the second byte that belong to the opcode.
    [[nodiscard]] constexpr Byte opcode_extension() const {
        if (format == Format::ri || format == Format::ril || op == Op::CLRDV) return 0x0F;
        if (format == Format::sx) return op == Op::XDUMPR ? 0x00 : 0xF0;
        if (op == Op::SIOF || op == Op::CLRIO || op == Op::HDV) return 0x01;
        if (format == Format::s)
            return opcode >> 8U == 0xB2 || facility == Facility::system80 ? 0xFF : 0x00;
        const bool has_two_bytes = format == Format::rre || format == Format::rrf ||
                                   format == Format::sse || format == Format::sil ||
                                   format == Format::e;
        return has_two_bytes ? 0xFF : 0x00;
    }
};

/// The length in bytes of the instruction that begins with `first_byte`.
constexpr unsigned instruction_length(Byte first_byte) {
    if (first_byte < 0x40) return 2;
    return first_byte < 0xC0 ? 4 : 6;
}

/// Every row, in opcode order.
std::span<const InstructionInfo> instruction_table();

const InstructionInfo& info(Op op);

/// The row for an upper-case mnemonic, or null.
const InstructionInfo* find_instruction(std::string_view mnemonic);

/// The row for an instruction's first two bytes, or null. Models may give one opcode different
/// meanings: the row is that of `preferred` if it has one, and otherwise that of ASSIST or of any
/// model.
const InstructionInfo* find_instruction(Byte first_byte, Byte second_byte,
                                        const Model& preferred = system370);

/// The same for a whole instruction, and so also for opcodes that go on in the last byte.
const InstructionInfo* find_instruction(const Instruction& instruction,
                                        const Model& preferred = system370);

/// Whether `model` gives the row's opcode to another instruction, as System 80 does XREAD's.
bool is_opcode_taken(const InstructionInfo& row, const Model& model);

}  // namespace jit360
