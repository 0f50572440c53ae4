// The written forms of instructions, which the assembler shares with the disassembler.
#pragma once

#include "arch/isa/syntax.hpp"

namespace jit360::assembler {

using isa::extended_mnemonics;
using isa::ExtendedMnemonic;
using isa::Field;
using isa::has_register_mnemonic;
using isa::has_unsigned_immediate;
using isa::is_available;
using isa::register_dump;
using isa::Syntax;
using isa::unmet_requirement;

}  // namespace jit360::assembler
