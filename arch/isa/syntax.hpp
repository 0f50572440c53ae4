// How each instruction is written: what the assembler reads and the disassembler writes.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "arch/isa/instruction.hpp"

namespace jit360::assembler {

/// One operand as written, and the place of its fields in the instruction.
struct Field {
    enum class Form : std::uint8_t {
        number,         ///< A register, mask or immediate value
        address,        ///< D(B)
        indexed,        ///< D(X,B)
        with_length,    ///< D(L,B)
        assist_length,  ///< A number, or (R)
        halfword,       ///< An immediate value
        relative,       ///< An address, as a count of halfwords from the instruction
        with_number,    ///< D(N,B), where N is stored as it is written
        skip,           ///< An address, as 12 bits of bytes from the next instruction
    };

    Form form = Form::number;
    Operand role = Operand::none;
    /// The number, index or length lies in byte `number_at`, `width` bits wide, `shift` bits up.
    std::uint8_t shift = 0;
    std::uint8_t width = 0;
    std::uint8_t address_at =
        0;  ///< The byte at which the base and displacement, or the halfword, begin
    std::uint8_t number_at = 1;
    std::uint8_t unassigned = 0;  ///< How many of the highest numbers have no meaning

    [[nodiscard]] constexpr unsigned maximum() const { return (1U << width) - 1; }
    [[nodiscard]] constexpr unsigned largest() const { return maximum() - unassigned; }
};

/// An instruction's operands, in the order written.
class Syntax {
public:
    explicit Syntax(const InstructionInfo& row);

    [[nodiscard]] std::span<const Field> fields() const { return {fields_.data(), count_}; }

private:
    void add(Field field);

    std::array<Field, 4> fields_{};
    std::size_t count_ = 0;
};

/// What `number` must be, and is not, to serve as a number field in this role; empty if it can.
std::string_view unmet_requirement(const Field& field, unsigned number);

/// A name for BC with a certain mask.
struct ExtendedMnemonic {
    std::string_view name;
    Byte mask;

    /// Its like for BC, BCR or BRC, such as BE, BER and JE.
    [[nodiscard]] std::string spelling(Op op) const;
};

/// The name that the disassembler prefers for a mask comes first.
std::span<const ExtendedMnemonic> extended_mnemonics();

/// Whether the model's assembler has a name for BCR with this mask. System/360's has only BR and
/// NOPR.
bool has_register_mnemonic(Byte mask, const Model& model);

/// Whether a halfword immediate is a mask, and so has no sign.
constexpr bool has_unsigned_immediate(Op op) {
    return op == Op::TMH || op == Op::TML;
}

/// Whether programs for `model` may use the instruction.
bool is_available(const InstructionInfo& row, const Model& model);

/// ASSIST's XDUMP without operands. X'60' marks a dump of the registers.
constexpr Instruction register_dump{{0xE1, 0x60}};

}  // namespace jit360::assembler
