// Writes the instructions of ESA/390 and z/Architecture into a case. Their fields come from their
// syntax; the registers that some of them take operands from are loaded first.
#pragma once

#include "arch/isa/syntax.hpp"
#include "tools/fuzz/generate/writer.hpp"

namespace jit360::fuzz {

class LaterWriter {
public:
    LaterWriter(Writer& writer, Random& random, Values& values, Workspace& workspace)
        : writer_(writer), random_(random), values_(values), workspace_(workspace) {}

    static bool writes(const InstructionInfo& row) {
        return row.facility == Facility::esa390 || row.facility == Facility::z_architecture;
    }

    /// The instruction, with any that must come before and after it.
    void write(const InstructionInfo& row);
    /// The instruction alone, for the place that the writer has reached.
    Bytes compose(const InstructionInfo& row);

private:
    using SyntaxField = isa::Field;

    Instruction fill_fields(const InstructionInfo& row, bool may_prepare);
    unsigned choose_number(const InstructionInfo& row, const SyntaxField& field);
    void fill_address(Instruction& in, const InstructionInfo& row, const SyntaxField& field,
                      bool may_prepare);
    Field choose_operand(const Instruction& in, const InstructionInfo& row,
                         const SyntaxField& field);
    void write_branch(const InstructionInfo& row);
    void write_stack_instruction(const InstructionInfo& row);
    void write_string_instruction(const InstructionInfo& row);
    Field choose_string(Op op, unsigned length);
    void load(Register r, std::uint32_t value);
    void emit(const Instruction& in);

    Writer& writer_;
    Random& random_;
    Values& values_;
    Workspace& workspace_;
};

}  // namespace jit360::fuzz
