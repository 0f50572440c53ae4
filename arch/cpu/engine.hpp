// What the interpreter and the JIT have in common.
#pragma once

#include <chrono>
#include <cstdint>

namespace jit360 {

struct EngineStatistics {
    std::uint64_t native_instructions = 0;  ///< Guest instructions run in translated code
    std::uint64_t interpreter_exits = 0;    ///< Times a guard failed in translated code
    std::uint64_t regions = 0;              ///< Translations made
    std::uint64_t invalidations = 0;        ///< Translations discarded because of a store
    std::uint64_t cache_flushes = 0;
    std::uint64_t code_bytes = 0;  ///< Host code generated
    std::chrono::nanoseconds translation_time{};
    std::uint64_t baseline_instructions = 0;  ///< Guest instructions run in the baseline tier
    std::uint64_t baseline_calls = 0;         ///< Of the native ones, those that it was called for
    std::uint64_t revivals = 0;  ///< Discarded translations used again, as their code came back
    bool lacks_executable_memory = false;  ///< The host gave none, so nothing is translated
};

/// Runs the instructions of one CPU. Between runs the host may change its state and storage.
class Engine {
public:
    virtual ~Engine() = default;

    /// Runs until the CPU stops or its instruction count reaches `limit`, and never past that.
    virtual void run(std::uint64_t limit) = 0;
    /// The same, but may stop anywhere from `wish` on, if that is quicker.
    virtual void run_about(std::uint64_t wish, std::uint64_t /*limit*/) { run(wish); }
    /// Discards any translations, because the CPU's breakpoints have changed.
    virtual void forget_code() {}
    [[nodiscard]] virtual EngineStatistics statistics() const { return {}; }
};

}  // namespace jit360
