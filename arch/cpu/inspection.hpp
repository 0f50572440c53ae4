// Looks at guest storage for reports and tools, with no effect on the machine.
#pragma once

#include <optional>

#include "arch/cpu/cpu.hpp"

namespace jit360 {

/// The instruction that storage holds now. Empty if `address` is odd or a byte does not exist.
std::optional<Instruction> instruction_at(const Storage& storage, Address address);

/// The halfword in which a program interruption leaves its code, under a PSW of this format.
Address program_code_location(const Psw& psw);

// These take logical addresses, and ignore protection.

/// Empty if the address does not translate, or leads outside storage.
std::optional<Address> absolute_address(const Cpu& cpu, Address logical);
std::optional<Instruction> instruction_at(const Cpu& cpu, Address logical);

}  // namespace jit360
