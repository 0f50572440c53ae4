// The calls in progress, as the chain of save areas records them.
#pragma once

#include <string>
#include <vector>

#include "arch/cpu/cpu.hpp"
#include "hosted/report/source_map.hpp"

namespace jit360::hosted {

/// A line for each call, the latest first, from the save area in register 13 back. Empty if the
/// program has chained none.
std::vector<std::string> call_chain(const Cpu& cpu, const SourceMap& map);

}  // namespace jit360::hosted
