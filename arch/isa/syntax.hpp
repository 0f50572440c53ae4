// How each instruction is written: what the assembler reads and the disassembler writes.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "arch/isa/instruction.hpp"

namespace jit360::isa {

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
        word,           ///< An immediate value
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
    bool is_long = false;         ///< A displacement has 20 bits, or a count of halfwords 32

    /// The number, index or length, as the instruction has it.
    [[nodiscard]] constexpr unsigned number_in(const Instruction& in) const {
        return in.bytes[number_at] >> shift & maximum();
    }
    /// How many bytes begin at `address_at`.
    [[nodiscard]] constexpr unsigned address_size() const {
        if (address_at == 0) return 0;
        if (form == Form::word) return 4;
        if (!is_long) return 2;
        return form == Form::relative ? 4 : 3;
    }
    [[nodiscard]] constexpr LongDisplacement address_in(const Instruction& in) const {
        if (is_long) return in.long_address_field();
        const BaseDisplacement address = in.address_field(address_at);
        return {address.base, address.displacement};
    }
    /// For a relative field: in bytes.
    [[nodiscard]] constexpr std::int64_t distance_in(const Instruction& in) const {
        return 2 * std::int64_t{is_long ? in.word() : in.halfword(address_at)};
    }
    [[nodiscard]] constexpr unsigned maximum() const { return (1U << width) - 1; }
    [[nodiscard]] constexpr unsigned largest() const { return maximum() - unassigned; }
};

/// An instruction's operands, in the order written.
class Syntax {
public:
    explicit Syntax(const InstructionInfo& row);

    [[nodiscard]] std::span<const Field> fields() const { return {fields_.data(), count_}; }
    /// The place in fields() of the mask that an extended mnemonic supplies, if there can be one.
    [[nodiscard]] std::size_t implied_mask() const { return implied_mask_; }

private:
    void add_later_format(const InstructionInfo& row);
    void add_comparison_format(const InstructionInfo& row);
    void add(Field field);

    std::array<Field, 4> fields_{};
    std::size_t count_ = 0;
    std::size_t implied_mask_ = 0;
};

/// What `number` must be, and is not, to serve as a number field in this role; empty if it can.
std::string_view unmet_requirement(const Field& field, unsigned number);

/// A name for BC with a certain mask.
struct ExtendedMnemonic {
    std::string_view name;
    Byte mask;

    /// Its like for an instruction with such a mask: BE, BER, JE, JLE, CIJE, LOCRE and so on.
    [[nodiscard]] std::string spelling(Op op) const;
};

/// The name that the disassembler prefers for a mask comes first.
std::span<const ExtendedMnemonic> extended_mnemonics();
/// Those that the instruction has, if any.
std::span<const ExtendedMnemonic> extended_mnemonics(const InstructionInfo& row);

/// Whether the model's assembler has a name for BCR with this mask. System/360's has only BR and
/// NOPR.
bool has_register_mnemonic(Byte mask, const Model& model);

/// Whether a halfword or word immediate has no sign.
bool has_unsigned_immediate(Op op);

/// Whether programs for `model` may use the instruction.
bool is_available(const InstructionInfo& row, const Model& model);

/// ASSIST's XDUMP without operands. X'60' marks a dump of the registers.
constexpr Instruction register_dump{{0xE1, 0x60}};

}  // namespace jit360::isa
