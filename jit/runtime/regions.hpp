// The life of regions: their translation, and their end when storage or windows change or guesses
// fail.
#pragma once

#include <cstdint>
#include <vector>

#include "arch/cpu/cpu.hpp"
#include "arch/cpu/engine.hpp"
#include "arch/memory/address_spaces.hpp"
#include "jit/frontend/translation.hpp"
#include "jit/jit.hpp"
#include "jit/passes/liveness.hpp"
#include "jit/profile/profile.hpp"
#include "jit/runtime/code_cache.hpp"
#include "jit/runtime/region_log.hpp"
#include "jit/runtime/thrift.hpp"
#include "jit/runtime/watch_list.hpp"
#include "jit/runtime/window_list.hpp"

namespace jit360::jit {

class Regions final : private StorageWatcher, private WindowWatcher {
public:
    Regions(Cpu& cpu, const Options& options, Profile& profile, EngineStatistics& statistics);
    ~Regions() override;
    Regions(const Regions&) = delete;
    Regions& operator=(const Regions&) = delete;

    [[nodiscard]] CodeCache& cache() { return cache_; }
    [[nodiscard]] Thrift& thrift() { return thrift_; }
    [[nodiscard]] const RegionLog& log() const { return log_; }

    /// Null while storage is plain. Regions must be flushed when that changes.
    void set_space(const AddressSpace* space) { space_ = space; }
    /// What the CPU would run next.
    [[nodiscard]] RegionKey key() const {
        const Psw& psw = cpu_.state.psw;
        return {
            psw.instruction_address,
            {psw.program_mask, space_ == nullptr ? std::uint8_t{0} : space_->number, psw.ascii}};
    }
    /// Where its region begins, or 0.
    CodeOffset find() { return cache_.entries(key().context)[key().entry.value()]; }
    /// Translates the code there, and returns where it begins.
    CodeOffset translate();

    [[nodiscard]] frontend::SideExit side_exit(std::uint32_t tag) const {
        return guards_[tag].exit;
    }
    /// Discards the region, having learnt to do better, if the guard fails too often.
    void note_failure(std::uint32_t tag);

    /// Whether any region could be bettered if samples showed it to be hot.
    [[nodiscard]] bool wants_samples() const { return has_compact_ && !options_.compact; }
    // The budget has run out before the CPU's next instruction, or at a guard.
    void sample_entry();
    void sample_guard(std::uint32_t tag) { sample(guards_[tag].region); }

    /// Discards every region.
    void flush();
    void reset();

private:
    struct Guard {
        frontend::SideExit exit;
        std::uint32_t region = 0;
        std::uint32_t failures = 0;
        // As they were at the first of those failures.
        std::uint32_t resets = 0;
        std::uint64_t instruction_count = 0;
    };

    static constexpr std::uint32_t first_frontier = 4096;

    [[nodiscard]] frontend::Request make_request();
    [[nodiscard]] RegisterMask guess_stable_registers(const Label& label) const;
    void build_ir(frontend::Request& request);
    bool emit_and_install(RegionKey key, bool is_lavish);
    void extend_frontier();
    void sample(std::uint32_t region);
    bool has_failed_enough(Guard& guard) const;
    void learn_from(const Guard& guard);

    void overwritten(Address start, std::uint32_t length) override;
    void forget_replaced(Extent bytes);
    void closed(const AddressSpace& space, Address block, Access access) override;
    void discard_all(const WindowList::RegionList& regions);
    void discard_those_relying_on(Address address);
    void discard(std::uint32_t region);

    Cpu& cpu_;
    const Options& options_;
    Profile& profile_;
    EngineStatistics& statistics_;

    const AddressSpace* space_ = nullptr;
    CodeCache cache_;
    WatchList watch_list_;
    WindowList window_list_;
    Thrift thrift_;
    RegionLog log_;
    std::vector<std::uint8_t> samples_;  ///< Indexed by region number
    bool has_compact_ = false;
    /// How often a window has closed only because its reference or change bit was reset.
    std::uint64_t resets_ = 0;
    std::vector<Guard> guards_;  ///< Indexed by tag

    /// No byte from here on is watched.
    std::uint32_t frontier_ = first_frontier;
    std::vector<std::uint32_t> frontier_dependants_;

    // Kept between translations for their allocations.
    ir::Builder builder_;
    frontend::Translation translation_;
    passes::Lifetimes lifetimes_;
};

}  // namespace jit360::jit
