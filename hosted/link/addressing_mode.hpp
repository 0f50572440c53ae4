// The addressing mode in which the supervisor enters a program.
#pragma once

#include "arch/cpu/cpu.hpp"
#include "hosted/link/program.hpp"
#include "hosted/options.hpp"

namespace jit360::hosted {

/// As the user chooses, or else by the AMODE of the section at `entry`. ANY keeps the CPU's mode.
inline bool wants_31_bits(Address entry, const Program& program, const Options& options,
                          const Cpu& cpu) {
    if (!cpu.model().has(Facility::esa390)) return false;
    if (options.addressing_31) return *options.addressing_31;
    const Program::Section* section = program.section_at(entry);
    if (section == nullptr) return false;
    if (section->amode == assembler::AddressingMode::any) return cpu.state.psw.addressing_31;
    return section->amode == assembler::AddressingMode::bits31;
}

}  // namespace jit360::hosted
