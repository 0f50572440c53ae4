// Where a program spends its instructions.
#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>
#include <vector>

#include "arch/cpu/cpu.hpp"
#include "arch/cpu/engine.hpp"

namespace jit360 {

/// Samples by instruction count, not by time, so every engine gives the same profile. The run is
/// cut into strides that lengthen as it goes on, and one instruction, picked at random so that no
/// loop can keep in step, stands for each.
class Profiler {
public:
    /// So many instructions are counted one by one before sampling begins.
    static constexpr std::uint64_t exact_instructions = 100'000;

    /// An instruction whose operation code changes has a site for each.
    struct Site {
        Address address;
        std::optional<Instruction> instruction;  ///< As first seen; empty if none can be fetched
        std::uint64_t count = 0;
    };

    explicit Profiler(const Cpu& cpu) : cpu_(cpu) {}

    /// Does what Engine::run does, with a pause at each sample.
    void run(Engine& engine, std::uint64_t limit);

    /// In order of address.
    [[nodiscard]] std::vector<Site> sites() const;
    /// If not, the counts are estimates.
    [[nodiscard]] bool is_exact() const {
        return cpu_.state.instruction_count <= exact_instructions;
    }
    [[nodiscard]] std::uint64_t samples() const { return samples_; }

private:
    void take_sample();
    void plan_stride();

    const Cpu& cpu_;
    std::unordered_map<std::uint64_t, Site> sites_;
    std::uint64_t samples_ = 0;
    std::uint64_t stride_start_ = 0;
    std::uint64_t stride_ = 1;
    std::uint64_t next_sample_ = 0;
    std::uint64_t random_ = 0;
};

}  // namespace jit360
