// Where a running program is, noted at even intervals of the host's time.
#pragma once

#include <atomic>
#include <csignal>
#include <cstdint>
#include <ctime>
#include <vector>

#include "arch/cpu/cpu.hpp"

namespace jit360::profile {

/// A timer's signal reads the instruction address in the PSW, and knows nothing else of an engine.
/// Translated code keeps that address current under jit::Options::marks_instructions.
class TimeSampler {
public:
    /// For the addresses of `program`, and the thread that makes it. Throws std::system_error if
    /// the host has no timer to spare.
    explicit TimeSampler(Extent program);
    ~TimeSampler();
    TimeSampler(const TimeSampler&) = delete;
    TimeSampler& operator=(const TimeSampler&) = delete;

    /// Null pauses it. The timer itself runs on, so that it cannot keep in step with short runs.
    void follow(const Cpu* cpu) { cpu_ = cpu; }

    // These are for when it is paused.
    /// How often the PSW held this address, which lies in the program or just after it.
    [[nodiscard]] std::uint32_t samples_at(Address address) const;
    [[nodiscard]] std::uint64_t total() const { return total_; }

private:
    static void on_signal(int number, siginfo_t* details, void* context);

    Address origin_;
    std::vector<std::uint32_t> samples_;
    std::uint64_t total_ = 0;
    std::atomic<const Cpu*> cpu_ = nullptr;
    timer_t timer_{};
};

}  // namespace jit360::profile
