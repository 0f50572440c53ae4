// The part of a CPU's state that only the supervisor sees.
#pragma once

#include <array>
#include <cstdint>

#include "arch/cpu/input_output.hpp"
#include "arch/types.hpp"

namespace jit360 {

/// Bit `n` of a word, numbered from the left as in the manual.
constexpr std::uint32_t word_bit(unsigned n) {
    return 0x80000000U >> n;
}

/// Bits of control register 0.
namespace cr0 {
constexpr std::uint32_t block_multiplexing = word_bit(0);
constexpr std::uint32_t ssm_suppression = word_bit(1);
constexpr std::uint32_t low_address_protection = word_bit(3);
constexpr std::uint32_t extraction_authority = word_bit(4);
constexpr std::uint32_t secondary_space = word_bit(5);
constexpr std::uint32_t translation_format = 0x00F80000;
}  // namespace cr0

/// Each source of external interruptions, by its mask in control register 0. The six lines of the
/// direct-control feature share a mask, and have the bits of their interruption code.
enum class ExternalSignal : std::uint32_t {
    emergency_signal = word_bit(17),
    external_call = word_bit(18),
    clock_comparator = word_bit(20),
    cpu_timer = word_bit(21),
    interval_timer = word_bit(24),
    interrupt_key = word_bit(25),
    line_2 = word_bit(26),
    line_3 = word_bit(27),
    line_4 = word_bit(28),
    line_5 = word_bit(29),
    line_6 = word_bit(30),
    line_7 = word_bit(31),
};

/// A set of ExternalSignal bits.
using ExternalSignals = std::uint32_t;

constexpr ExternalSignals bit(ExternalSignal signal) {
    return static_cast<ExternalSignals>(signal);
}

/// Program events, as control register 9 and the PER code have them.
namespace program_event {
constexpr Byte successful_branch = 0x80;
constexpr Byte instruction_fetch = 0x40;
constexpr Byte storage_alteration = 0x20;
constexpr Byte register_alteration = 0x10;
}  // namespace program_event

/// The lines of the direct-control feature.
struct DirectControl {
    Byte out = 0;     ///< What WRD last wrote
    Byte in = 0;      ///< What RDD reads; the host sets it
    Byte timing = 0;  ///< The signals that either last sent

    bool operator==(const DirectControl&) const = default;
};

/// Times are in the units of the TOD clock, 4096 to the microsecond.
struct Timers {
    std::uint64_t skipped = 0;       ///< Waits that the virtual clock has passed over
    std::uint64_t clock_offset = 0;  ///< What SET CLOCK has added to the TOD clock
    std::uint64_t comparator = 0;
    std::uint64_t cpu_timer_zero = 0;  ///< The elapsed time at which the CPU timer reads zero

    bool operator==(const Timers&) const = default;
};

struct ControlState {
    /// As an initial CPU reset leaves them.
    std::array<std::uint32_t, 16> cr{0xE0, 0, 0xFFFFFFFF, 0, 0, 0, 0,          0,
                                     0,    0, 0,          0, 0, 0, 0xC2000000, 0x200};
    Address prefix;
    DirectControl direct;
    Timers timers;
    std::uint64_t cpu_id = 0x00'000001'0158'0000;  ///< What STIDP stores

    // Requests for interruptions. They are brought up to date between runs of an engine.
    ExternalSignals pending_external = 0;
    ChannelMask pending_channels = 0;
    bool has_machine_check = false;

    bool operator==(const ControlState&) const = default;
};

}  // namespace jit360
