// Whether the interpreter and the JIT have reached the same state, and if not, how they differ.
#pragma once

#include <span>
#include <string>

#include "arch/cpu/cpu.hpp"

namespace jit360 {

/// Compares the registers, the PSW, the instruction count, why each CPU stopped, the keys, and the
/// given sections of storage (see SectionSet).
bool agree(const Cpu& interpreted, const Cpu& translated, std::span<const Address> sections);

bool same_keys(const Storage& a, const Storage& b);
bool same_storage(const Storage& interpreted, const Storage& translated);

/// A table of the PSW, the instruction count and all that differs, anywhere in storage.
std::string side_by_side(const Cpu& interpreted, const Cpu& translated);

}  // namespace jit360
