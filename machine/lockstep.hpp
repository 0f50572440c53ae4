// Both engines on one program. The interpreter runs the host's CPU, so that input, output and the
// real clock happen once; the JIT follows on a copy. They are compared after each short batch,
// and on a difference both go back to a checkpoint to find the region that made it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "arch/cpu/cpu.hpp"
#include "arch/cpu/engine.hpp"
#include "jit/jit.hpp"
#include "machine/disagreement.hpp"
#include "machine/store_tracker.hpp"

namespace jit360 {

class Lockstep final : public Engine {
public:
    /// Becomes the watcher of the CPU's storage, which must still be all zeros.
    Lockstep(Cpu& cpu, ClockMode clock, jit::Options options);

    /// Throws Disagreement, after which the CPU is as the interpreter left it at the difference.
    void run(std::uint64_t limit) override;
    /// Compares all of storage now, and throws Disagreement if it differs. run() does so only
    /// every few million instructions; in between it looks where the interpreter has stored.
    void compare_all_storage();

    void forget_code() override { jit_.forget_code(); }
    [[nodiscard]] EngineStatistics statistics() const override { return jit_.statistics(); }
    /// The copy that the JIT runs.
    [[nodiscard]] Cpu& follower() { return follower_; }

private:
    enum class Pace : std::uint8_t { by_region, by_stride };

    void follow_host();
    void take_checkpoint();
    void return_to_checkpoint();
    void run_batch(std::uint64_t limit);
    void step_outside();
    bool compare_recent_stores();

    [[noreturn]] void report_difference();
    std::optional<std::string> retrace(Pace pace, std::uint64_t end, const SectionSet& suspects);

    Cpu& leader_;
    StoreTracker recent_stores_;

    Storage follower_storage_;
    Cpu follower_;
    jit::Jit jit_;

    CpuState checkpoint_;
    Storage checkpoint_storage_;
    SectionSet since_checkpoint_;
    std::uint64_t last_full_comparison_ = 0;
};

}  // namespace jit360
