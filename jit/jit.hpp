// The translating engine.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

#include "arch/cpu/cpu.hpp"
#include "arch/cpu/engine.hpp"
#include "support/host.hpp"

namespace jit360::jit {

struct Options {
    /// How often a branch target is profiled before it is translated. 0 translates at sight.
    unsigned hot_threshold = 16;
    /// How often a guess may fail before its instruction is translated more cautiously.
    unsigned patience = 16;
    /// Where every instruction starts: 0 guesses boldly, 1 carefully, 2 calls the kernels.
    unsigned caution = 0;
    /// The most instructions in a region, from 1 to 200.
    unsigned region_size = 200;
    /// Make every region compact, as those of a large program are.
    bool compact = false;
    HostLevel host_level = best_host_level();
    /// Room for host code. When it is full, every translation is discarded.
    std::size_t cache_size = std::size_t{256} << 20U;
    /// Keep what listing() needs.
    bool keep_listings = false;
    /// Name each translation in /tmp/perf-PID.map, for Linux perf.
    bool perf_map = false;
};

/// One translation, for people to read.
struct Listing {
    std::string guest;
    std::string ir;
    std::string host;
    std::size_t host_bytes = 0;  ///< Without the code that only rare cases reach
};

class Jit final : public Engine {
public:
    /// Translated code checks the limit only on entries and back edges, so the last instructions
    /// before a limit, this many at most, are interpreted.
    static constexpr std::uint64_t interpreted_tail = 400;

    /// The engine becomes the watcher of the CPU's storage until it is destroyed.
    explicit Jit(Cpu& cpu, const Options& options = {});
    ~Jit() override;
    Jit(const Jit&) = delete;
    Jit& operator=(const Jit&) = delete;

    void run(std::uint64_t limit) override;
    void run_about(std::uint64_t wish, std::uint64_t limit) override;
    void forget_code() override;
    /// The least that run() can do: one pass through one region, the interpretation of
    /// straight-line code, or one and then the other.
    void step(std::uint64_t limit);
    /// Forgets every translation and all that was learnt of the program. Cheap if that is little.
    void reset();

    [[nodiscard]] EngineStatistics statistics() const override;
    /// The latest translation entered at `entry`, or an empty listing. Needs `keep_listings`.
    [[nodiscard]] Listing listing(Address entry) const;

private:
    class Runtime;
    std::unique_ptr<Runtime> runtime_;
};

}  // namespace jit360::jit
