// What interrupts a CPU from outside its instructions: the timers, signals, channels and damage.
#pragma once

#include <cstdint>
#include <optional>

#include "arch/cpu/cpu.hpp"

namespace jit360 {

/// Times are elapsed times in the units of the TOD clock.
class InterruptionSources {
public:
    explicit InterruptionSources(Cpu& cpu) : cpu_(cpu) {}

    /// Brings the timers and the channels up to `now`, and takes what the masks let in.
    void deliver(std::uint64_t now);
    /// When deliver() next has something to do for a running CPU.
    [[nodiscard]] std::optional<std::uint64_t> next_event() const;
    /// When it next may end a wait.
    [[nodiscard]] std::optional<std::uint64_t> wake_time() const;
    /// How many instructions may run before deliver() must be called, whatever the time.
    [[nodiscard]] std::uint64_t longest_slice() const;
    /// The CPU has been in the stopped state, in which its timers stand still.
    void pause_timers(std::uint64_t duration);

private:
    void count_down_interval_timer();
    [[nodiscard]] bool may_be_watched() const;
    [[nodiscard]] std::uint32_t interval_timer() const;
    void lend_a_step();
    void show_that_io_took_time();
    void lower_interval_timer(std::uint64_t amount);
    void compare_clocks();
    void poll_channels();
    bool take_one();
    bool take_external();

    [[nodiscard]] std::uint64_t time_of_step(std::uint64_t step) const;
    [[nodiscard]] std::optional<std::uint64_t> next_of_clocks(ExternalSignals wanted) const;
    [[nodiscard]] std::optional<std::uint64_t> next_of_channels() const;

    Cpu& cpu_;
    std::uint64_t now_ = 0;
    std::uint64_t steps_ = 0;  ///< Of the interval timer's bit 31, so far
    std::uint64_t lent_ = 0;   ///< Taken from it already, of the steps to come
    bool is_watched_ = false;
    std::uint64_t moved_at_ = 0;  ///< The instruction count when it last moved
    std::uint64_t paused_ = 0;
};

}  // namespace jit360
