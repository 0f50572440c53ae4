// The baseline tier: runs any code from its first execution, and counts how hot it is.
#pragma once

#include <cstdint>
#include <memory>

#include "arch/cpu/cpu.hpp"
#include "jit/policy/hotness.hpp"
#include "support/host.hpp"

namespace jit360::jit::baseline {

struct Frame;

class Baseline {
public:
    Baseline(Cpu& cpu, HostLevel level, const Hotness& hotness);
    ~Baseline();
    Baseline(const Baseline&) = delete;
    Baseline& operator=(const Baseline&) = delete;

    /// Must come after anything but this tier has changed the PSW's modes or a control register.
    void follow_psw();
    /// No byte from this absolute address on is watched.
    void set_frontier(std::uint32_t frontier);

    // These two run at least one instruction, and take no notice of breakpoints. The CPU has not
    // stopped, and its PSW needs no care from the interpreter.
    /// Runs until the CPU stops or needs care, its instruction count reaches `limit`, or it
    /// branches to code that is not cold. Returns whether it ended with a branch.
    bool run(std::uint64_t limit);
    /// Returns whether the instruction branched.
    bool step();

private:
    std::unique_ptr<Frame> frame_;
};

}  // namespace jit360::jit::baseline
