// Macro expansion and conditional assembly.
#pragma once

#include <deque>

#include "assembler/macro/workspace.hpp"
#include "assembler/source/reporter.hpp"

namespace jit360::assembler {

/// The statements that the workspace's first file comes to. The last is END, unless a limit was
/// reached. Those that have been obeyed here have no name and no meaning, and are only to be
/// listed.
Statements expand(Workspace& workspace, Reporter& reporter);

}  // namespace jit360::assembler
