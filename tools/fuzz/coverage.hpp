// What a campaign has exercised. Plain data, so that processes can share it.
#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "arch/cpu/cpu.hpp"

namespace jit360::fuzz {

struct Coverage {
    struct OfInstruction {
        /// Completions, by the condition code afterwards. SVC's interruption is its completion.
        std::array<std::uint64_t, 4> codes{};
        std::array<std::uint64_t, 64> exceptions{};
        std::uint64_t unsupported = 0;
        /// Cases in which it completed and was all that there was to translate.
        std::uint64_t alone = 0;
        std::uint64_t alone_and_native = 0;
    };

    std::uint64_t cases = 0;
    std::uint64_t instructions = 0;
    std::uint64_t native_instructions = 0;
    std::uint64_t interpreter_exits = 0;
    std::uint64_t regions = 0;
    std::uint64_t invalidations = 0;
    std::uint64_t cache_flushes = 0;
    /// Of cases that begin with address translation on.
    std::uint64_t paged_instructions = 0;
    std::uint64_t paged_native_instructions = 0;
    /// Those that reached a handler.
    enum Handled : std::uint8_t { translation, protection, program_event, external, input_output };
    std::array<std::uint64_t, 5> handled{};
    std::array<OfInstruction, op_count> by_op{};

    OfInstruction& operator[](Op op) { return by_op[static_cast<std::size_t>(op)]; }
    const OfInstruction& operator[](Op op) const { return by_op[static_cast<std::size_t>(op)]; }
    Coverage& operator+=(const Coverage& other);

    /// Counts the instruction that a CPU which intercepts interruptions has just run.
    void record(Op op, const Cpu& cpu);
    /// Counts the interruption, if a CPU that swaps PSWs has just taken one.
    void record_interruption(const Cpu& cpu);
};

/// How many of the outcomes that the instruction table allows have been seen.
struct Outcomes {
    unsigned seen = 0;
    unsigned possible = 0;
};

Outcomes count_outcomes(const Coverage& coverage, const Model& model);

/// A few lines of totals.
std::string summarize(const Coverage& coverage, const Model& model);
/// A line for each instruction.
std::string tabulate(const Coverage& coverage, const Model& model);

}  // namespace jit360::fuzz
