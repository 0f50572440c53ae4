// The time-of-day clock: bit 51 counts microseconds since 1900.
#pragma once

#include <chrono>
#include <cstdint>

namespace jit360 {

enum class ClockMode : std::uint8_t {
    real,
    virtual_time,  ///< Derived from the instruction count, so that a run repeats exactly
};

class TodClock {
public:
    static constexpr std::uint64_t units_per_microsecond = 4096;
    /// Virtual time starts on 1 January 1970 and runs at 16 instructions a microsecond.
    static constexpr std::uint64_t units_per_instruction = units_per_microsecond / 16;

    explicit TodClock(ClockMode mode);

    [[nodiscard]] ClockMode mode() const { return mode_; }
    /// The reading when the clock was made.
    [[nodiscard]] std::uint64_t origin() const { return origin_; }
    /// No two readings by successive instructions are equal, as STORE CLOCK promises.
    std::uint64_t read(std::uint64_t instruction_count);

    /// Rounded up, so that a trip there and back never arrives early.
    static std::uint64_t to_units(std::chrono::nanoseconds time);
    static std::chrono::nanoseconds to_time(std::uint64_t units);

private:
    ClockMode mode_;
    std::uint64_t origin_;
    /// Real time is counted on the steady clock, so that timers survive a change of the host's
    /// date.
    std::chrono::steady_clock::time_point started_;
    std::uint64_t last_real_reading_ = 0;
};

}  // namespace jit360
