// Places an operation code that came after System/370, so that an abend can say so.
#pragma once

#include <string_view>

#include "arch/isa/instruction.hpp"

namespace jit360::hosted {

/// The architecture that has this instruction, such as "ESA/390", or nothing if none is known.
std::string_view architecture_of(const Instruction& instruction);

}  // namespace jit360::hosted
