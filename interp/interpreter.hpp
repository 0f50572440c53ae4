// The reference interpreter: the Principles of Operation, one instruction at a time.
#pragma once

#include <cstdint>

#include "arch/cpu/cpu.hpp"
#include "arch/cpu/engine.hpp"

namespace jit360::interp {

/// Fetches, counts and executes one instruction, and takes any interruption that it causes.
/// Returns whether the next instruction is the one that follows it in storage: false after a
/// branch, an interruption, a new PSW or a stop.
bool step(Cpu& cpu);

/// An MVCL or CLCL with a longer operand can be interrupted part way.
constexpr std::uint32_t longest_unnoticed_operand = 4096;

/// Whether the PSW has a format error or asks for program events. Only step() deals with those.
inline bool needs_care(const Cpu& cpu) {
    const Psw& psw = cpu.state.psw;
    return psw.has_format_error() || cpu.event_mask() != 0;
}

class Interpreter final : public Engine {
public:
    explicit Interpreter(Cpu& cpu) : cpu_(cpu) {}

    void run(std::uint64_t limit) override;

private:
    Cpu& cpu_;
};

}  // namespace jit360::interp
