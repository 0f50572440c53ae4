// One instruction as the text that assembles to it.
#pragma once

#include <string>

#include "arch/isa/instruction.hpp"
#include "arch/model.hpp"

namespace jit360::isa {

/// The operation and operand fields, such as "L     1,8(2,12)". Gives DC X'...' if no statement
/// assembles to exactly these bytes: an unknown opcode, an odd register where a pair is needed,
/// or bits set in an unused field. ASSIST's instructions are known where the model leaves their
/// opcodes free.
std::string disassemble(const Instruction& instruction, const Model& model = system370);

}  // namespace jit360::isa
