// From the operands of a machine instruction to its bytes.
#pragma once

#include <array>
#include <optional>

#include "arch/isa/instruction.hpp"
#include "assembler/assembly/base_registers.hpp"
#include "assembler/assembly/statement_scope.hpp"

namespace jit360::assembler {

struct EncodedInstruction {
    Instruction instruction;
    /// For the listing: the implied addresses of the first and second operands.
    std::array<std::optional<Address>, 2> addresses;

    /// A relative operand that lies in another section.
    struct Elsewhere {
        SectionId section = 0;
        unsigned at = 0;  ///< Where its field begins in the instruction
        unsigned length = 0;
    };
    std::optional<Elsewhere> relative_to{};
};

/// Whether a branch to a label may become the relative instruction that does the same.
enum class BranchForm : std::uint8_t { as_written, relative_if_need_be, relative };

/// Encodes the scope's statement, and reports the fault in each operand that has one.
EncodedInstruction encode_instruction(StatementScope& scope, const BaseRegisters& bases,
                                      const Model& model, BranchForm form = BranchForm::as_written);

/// Encodes an address or D(B), as in an S-constant.
std::uint16_t encode_address(std::string_view text, Scope& scope, const BaseRegisters& bases);
/// The same with a long displacement, in three bytes.
std::uint32_t encode_long_address(std::string_view text, Scope& scope, const BaseRegisters& bases);

}  // namespace jit360::assembler
