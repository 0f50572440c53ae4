// The channels, as the CPU sees them.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "arch/types.hpp"

namespace jit360 {

/// Real or virtual time since the machine was made.
using Time = std::chrono::nanoseconds;

/// A channel number in the high byte, and a unit on that channel in the low one.
enum class IoAddress : std::uint16_t {};

constexpr unsigned channel_of(IoAddress address) {
    return static_cast<unsigned>(address) >> 8U;
}

/// A bit for each of channels 0 to 31, from the left, as in control register 2.
using ChannelMask = std::uint32_t;

struct IoRequest {
    enum class Kind : std::uint8_t {
        start,
        start_fast_release,
        test,
        clear,
        halt,
        halt_device,
        test_channel,
        store_channel_id,
        // For these two the address is that of a channel set.
        connect,
        disconnect,
    };

    Kind kind = Kind::test;
    IoAddress address{};
    std::uint32_t caw = 0;
    bool block_multiplexing = false;  ///< Bit 0 of control register 0
};

struct IoResult {
    /// What the CPU stores: CSW bits 32 to 47, the whole CSW, or the low word as the channel ID.
    enum class Stores : std::uint8_t { nothing, status, csw, channel_id };

    ConditionCode code{};
    Stores stores = Stores::nothing;
    std::uint64_t bits = 0;
};

struct IoInterruption {
    IoAddress address{};
    std::uint64_t csw = 0;
};

/// Channels work only inside these calls, which come between instructions and on the CPU's thread.
class InputOutput {
public:
    virtual ~InputOutput() = default;

    virtual IoResult execute(const IoRequest& request, Time now) = 0;
    /// Does the work that is due, a bounded amount of it. Called often, so cheap when none is.
    virtual void advance(Time now) = 0;
    /// When advance() next has work, if any is in hand.
    [[nodiscard]] virtual std::optional<Time> next_event() const = 0;

    /// The channels that ask for an interruption.
    [[nodiscard]] virtual ChannelMask pending() const = 0;
    /// Clears and returns the most urgent request of the `enabled` channels, which have one.
    virtual IoInterruption accept(ChannelMask enabled) = 0;

    virtual void reset() = 0;

    /// Whether DIAGNOSE 8 may give commands to the host.
    [[nodiscard]] virtual bool takes_commands() const { return false; }
    /// Returns the response. Both are in EBCDIC.
    virtual std::vector<Byte> take_command(std::span<const Byte> /*command*/) { return {}; }
};

}  // namespace jit360
