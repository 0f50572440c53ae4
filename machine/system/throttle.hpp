// Makes a CPU as slow as its software expects.
#pragma once

#include <cstdint>
#include <optional>

#include "machine/machine.hpp"

namespace jit360 {

/// It runs the CPU in short bursts, and lets the machine's clock catch up after each: by sleeping,
/// or by moving a virtual clock on.
class Throttle {
public:
    /// Zero is no limit.
    explicit Throttle(std::uint64_t instructions_per_second = 0) : rate_(instructions_per_second) {}

    /// How many instructions can be asked for without keeping the operator waiting.
    [[nodiscard]] std::uint64_t turn() const;
    /// As Machine::run.
    std::optional<Stop> run(Machine& machine, std::uint64_t limit);

private:
    std::uint64_t rate_;
    Time due_{};  ///< When the slow CPU would have finished what has been run
};

}  // namespace jit360
