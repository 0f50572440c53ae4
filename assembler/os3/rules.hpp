// What OS/3 forbids although its meaning is plain. Each breach is a warning, and is assembled.
#pragma once

#include "assembler/assembly/program.hpp"
#include "assembler/macro/body.hpp"

namespace jit360::assembler::os3 {

/// `number` is that of the statement that begins the definition.
void check_definition(Macro& macro, std::uint32_t number, Reporter& reporter);

void check_call(const Statement& call, const Macro& macro, Reporter& reporter);

void check_constant(const Constant& constant, ConstantUse use, const Statement& statement,
                    Reporter& reporter);

/// A section that passes the highest location is an error, for its addresses would be negative.
void check_program(const Statements& statements, const Program& program, Reporter& reporter);

}  // namespace jit360::assembler::os3
