// The source as one of OS/3's modules, which has a name and may be corrected.
#pragma once

#include <optional>
#include <string>

#include "assembler/macro/workspace.hpp"
#include "assembler/source/statement.hpp"

namespace jit360::assembler::os3 {

/// Replaces the deck of corrections by the corrected module, or says why it cannot.
std::optional<Diagnostic> apply_corrections(Workspace& workspace);

std::string module_name(const Statements& statements);

}  // namespace jit360::assembler::os3
