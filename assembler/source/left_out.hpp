// What today's programs may need and jit360 leaves out. Such a program gets one message that says
// so.
#pragma once

#include <string_view>

#include "assembler/source/statement.hpp"

namespace jit360::assembler {

/// The fault of `subject`, which needs something such as "64-bit registers".
Fault left_out(Place at, std::string_view subject, std::string_view need);

/// Throws such a fault if the statement's operation, which is not known, is one of them.
void refuse_if_left_out(const Statement& statement);

}  // namespace jit360::assembler
