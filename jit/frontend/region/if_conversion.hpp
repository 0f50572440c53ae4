// Turns a branch around a few instructions into selections, which the host cannot mispredict.
#pragma once

#include "jit/frontend/state/guest.hpp"

namespace jit360::jit::frontend {

/// `g` has just translated a branch to `target`, taken if `skips` holds. If what lies between only
/// computes registers, this translates it to take effect unless `skips` holds, and returns true.
bool if_convert(Guest& g, Condition skips, Address target);

}  // namespace jit360::jit::frontend
