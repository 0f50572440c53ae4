// The assembler's inverse. It is written in arch/, as the engines use it too.
#pragma once

#include "arch/isa/disassembler.hpp"

namespace jit360::assembler {

using isa::disassemble;

}  // namespace jit360::assembler
