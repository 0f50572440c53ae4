// The Model 67's control registers and assigned locations. docs/models.md names the sources.
#pragma once

#include <cstdint>

#include "arch/cpu/control.hpp"
#include "arch/cpu/interruption.hpp"

namespace jit360::model67 {

// The control registers that LMC can load.
constexpr unsigned segment_table = 0;
constexpr unsigned exception_address = 2;
constexpr unsigned channel_masks = 4;
constexpr unsigned modes = 6;  ///< Bits 24 to 31 mask the external signals

constexpr std::uint32_t extended_psw_mode = word_bit(8);

/// The others are unassigned, or show the switches of a duplex system.
constexpr bool is_loadable(unsigned control_register) {
    return control_register <= modes && control_register % 2 == 0;
}

/// The halfword for the interruption code, for which an extended PSW has no room.
constexpr Address code_location(InterruptionClass kind) {
    return Address(14) +
           (old_psw_location(kind) - old_psw_location(InterruptionClass::external)) / 4;
}

}  // namespace jit360::model67
