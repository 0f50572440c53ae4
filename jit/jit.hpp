// The translating engine: a baseline tier for all code, and an optimising tier for what is hot.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "arch/cpu/cpu.hpp"
#include "arch/cpu/engine.hpp"
#include "jit/policy/parameters.hpp"

namespace jit360::jit {

class Dispatcher;

/// One translation, for people to read.
struct Listing {
    std::string guest;
    std::string ir;
    std::string host;
    std::size_t host_bytes = 0;  ///< Without the code that only rare cases reach
};

/// What the optimising tier made of one instruction, for people to read.
struct Explanation {
    /// The instruction in the latest region with this entry.
    struct Version {
        Address entry;
        bool is_for_speed = false;
        unsigned copies = 0;  ///< What follows is of the first that has any code
        std::string_view form;
        std::string ir;
        std::string host;
        Listing region;
    };

    std::vector<Version> versions;  ///< The oldest first
    /// How often a guard failed there, by its cause.
    std::map<std::string_view, std::uint64_t> failures;
};

class Jit final : public Engine {
public:
    /// Translated code checks the limit only on entries and back edges, so the last instructions
    /// before a limit, this many at most, run in the baseline tier.
    static constexpr std::uint64_t interpreted_tail = 400;

    /// The engine becomes the watcher of the CPU's storage until it is destroyed.
    explicit Jit(Cpu& cpu, const Options& options = {});
    ~Jit() override;
    Jit(const Jit&) = delete;
    Jit& operator=(const Jit&) = delete;

    void run(std::uint64_t limit) override;
    void run_about(std::uint64_t wish, std::uint64_t limit) override;
    void forget_code() override;
    /// The least that run() can do: one pass through one region, or one instruction.
    void step(std::uint64_t limit);
    /// Forgets every translation and all that was learnt of the program. Cheap if that is little.
    void reset();

    [[nodiscard]] EngineStatistics statistics() const override;
    /// The latest translation entered at `entry`, or an empty listing. Needs `keep_listings`.
    [[nodiscard]] Listing listing(Address entry) const;
    /// For an instruction in Options::explained.
    [[nodiscard]] Explanation explanation(Address address) const;

private:
    std::unique_ptr<Dispatcher> dispatcher_;
};

}  // namespace jit360::jit
