// What --profile prints.
#pragma once

#include "assembler/module.hpp"
#include "machine/machine.hpp"

namespace jit360::tools {

/// If the machine has a profile, lists its hottest places on standard error: source lines where
/// the module has them, and otherwise addresses.
void report_profile(const Machine& machine, const assembler::Module& module = {});

}  // namespace jit360::tools
