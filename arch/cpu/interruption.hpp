// Interruption classes and codes.
#pragma once

#include <cstdint>
#include <string_view>

#include "arch/types.hpp"

namespace jit360 {

enum class ProgramInterruption : Byte {
    none = 0x00,
    operation = 0x01,
    privileged_operation = 0x02,
    execute = 0x03,
    protection = 0x04,
    addressing = 0x05,
    specification = 0x06,
    data = 0x07,
    fixed_point_overflow = 0x08,
    fixed_point_divide = 0x09,
    decimal_overflow = 0x0A,
    decimal_divide = 0x0B,
    exponent_overflow = 0x0C,
    exponent_underflow = 0x0D,
    significance = 0x0E,
    floating_point_divide = 0x0F,
    segment_translation = 0x10,
    page_translation = 0x11,
    translation_specification = 0x12,
    special_operation = 0x13,
    asn_translation_specification = 0x17,
    space_switch_event = 0x1C,
    square_root = 0x1D,
    pc_translation_specification = 0x1F,
    afx_translation = 0x20,
    asx_translation = 0x21,
    lx_translation = 0x22,
    ex_translation = 0x23,
    primary_authority = 0x24,
    secondary_authority = 0x25,
    stack_full = 0x30,
    stack_empty = 0x31,
    monitor_event = 0x40,
    program_event = 0x80,  ///< Added to the code of any other that comes with it
};

/// Whether the old PSW addresses the instruction itself, so that it can be tried again.
constexpr bool nullifies(ProgramInterruption code) {
    return code == ProgramInterruption::segment_translation ||
           code == ProgramInterruption::page_translation ||
           code == ProgramInterruption::stack_full || code == ProgramInterruption::stack_empty;
}

/// The manual's name for the exception, such as "fixed-point divide".
std::string_view name(ProgramInterruption code);

/// Each class is named by the location of its old PSW.
enum class InterruptionClass : Byte {
    restart = 0x08,
    external = 0x18,
    supervisor_call = 0x20,
    program = 0x28,
    machine_check = 0x30,
    input_output = 0x38,
};

constexpr Address old_psw_location(InterruptionClass kind) {
    return Address(static_cast<std::uint32_t>(kind));
}

constexpr Address new_psw_location(InterruptionClass kind) {
    return kind == InterruptionClass::restart ? Address(0) : old_psw_location(kind) + 0x40;
}

/// The other permanently assigned locations.
namespace location {
constexpr Address ipl_address{2};
constexpr Address csw{64};
constexpr Address caw{72};
constexpr Address interval_timer{80};
constexpr Address external_code{132};
constexpr Address supervisor_call_code{136};
constexpr Address program_code{140};
constexpr Address translation_address{144};
constexpr Address monitor_class{148};
constexpr Address event_code{150};
constexpr Address event_address{152};
constexpr Address monitor_code{156};
constexpr Address channel_id{168};
constexpr Address io_address{184};
constexpr Address machine_check_code{232};
}  // namespace location

struct Interruption {
    InterruptionClass kind = InterruptionClass::program;
    std::uint16_t code = 0;
    Byte instruction_length = 0;  ///< In bytes: twice the instruction-length code.

    constexpr bool operator==(const Interruption&) const = default;
};

}  // namespace jit360
