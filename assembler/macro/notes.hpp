// MNOTE and PNOTE: the messages that a program gives its own assembly.
#pragma once

#include "assembler/macro/attributes.hpp"
#include "assembler/source/reporter.hpp"

namespace jit360::assembler {

/// Reports the statement's message, unless it is only for the listing.
/// Returns the severity of an MNOTE.
std::int32_t obey_note(const Statement& statement, Attributes& attributes, Reporter& reporter);

}  // namespace jit360::assembler
