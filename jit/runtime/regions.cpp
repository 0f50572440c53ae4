// Making regions, and making them better.
#include "jit/runtime/regions.hpp"

#include <algorithm>
#include <bit>
#include <chrono>
#include <stdexcept>

#include "jit/passes/loop_registers.hpp"

namespace jit360::jit {
namespace {

using frontend::SideExit;

constexpr std::uint8_t not_sampled = 0xFF;
constexpr std::uint8_t samples_to_prove = 32;

template <typename Visitor>
void for_each_byte(std::span<const Extent> extents, Visitor visit) {
    for (const Extent extent : extents) {
        for (std::uint32_t n = 0; n < extent.length; ++n) visit(extent.start + n);
    }
}

}  // namespace

Regions::Regions(Cpu& cpu, const Options& options, Profile& profile, EngineStatistics& statistics)
    : cpu_(cpu),
      options_(options),
      profile_(profile),
      statistics_(statistics),
      cache_(options.cache_size, options.host_level),
      watch_list_(cpu.storage()),
      log_(options) {
    cpu_.storage().set_watcher(this);
    cpu_.storage().spaces().set_watcher(this);
}

Regions::~Regions() {
    cpu_.storage().set_watcher(nullptr);
    cpu_.storage().spaces().set_watcher(nullptr);
}

CodeOffset Regions::translate() {
    const auto started = std::chrono::steady_clock::now();
    const RegionKey key = this->key();
    frontend::Request request = make_request();
    for (build_ir(request); !emit_and_install(key, request.is_lavish); build_ir(request)) {
        request.instruction_limit /= 2;
        if (request.instruction_limit == 0) throw std::logic_error("an instruction fits no region");
    }
    ++statistics_.regions;
    statistics_.translation_time += std::chrono::steady_clock::now() - started;
    profile_.note_translation(key.entry);
    return find();
}

frontend::Request Regions::make_request() {
    const Address entry = cpu_.state.psw.instruction_address;
    const Label& label = profile_.label(entry);
    const bool is_profiled = options_.hot_threshold != 0;
    const bool is_loop = profile_.site(entry).is_branch_target && label.source - entry < 4096 &&
                         !profile_.site(label.source).has_many_targets;
    const bool is_lavish =
        !options_.compact && (!is_profiled || label.is_proven || (space_ == nullptr && is_loop) ||
                              thrift_.can_be_lavish());
    return {
        .cpu = cpu_,
        .profile = profile_,
        .space = space_,
        .entries = cache_.entries(key().context),
        .host_level = options_.host_level,
        .least_caution = static_cast<Caution>(std::min(options_.caution, 2U)),
        .bounds = label.bounds,
        .frontier = is_lavish && !label.stores_near_code ? frontier_ : 0,
        .stable_registers = guess_stable_registers(label),
        .idle_registers = label.stable_registers(),
        .instruction_limit =
            std::clamp(options_.region_size, 1U, frontend::max_region_instructions),
        .is_profiled = is_profiled,
        .may_fold = label.discards < 2,
        .is_lavish = is_lavish,
        .checks_windows = resets_ != 0,
    };
}

// With little evidence, or after wrong guesses, only registers that look like the program's own
// base are trusted; after more, none.
RegisterMask Regions::guess_stable_registers(const Label& label) const {
    if (label.wrong_register_guesses >= 3) return 0;
    unsigned stable = label.stable_registers();
    if (label.wrong_register_guesses < 2 &&
        label.arrivals >= std::min(4U, options_.hot_threshold) && options_.hot_threshold != 0) {
        return static_cast<RegisterMask>(stable);
    }
    for (unsigned n = 0; n < cpu_.state.gpr.size(); ++n) {
        const Address address(cpu_.state.gpr[n]);
        if (!frontend::could_be_base_for(address, cpu_.state.psw.instruction_address))
            stable &= ~(1U << n);
    }
    return static_cast<RegisterMask>(stable);
}

// What a region stores into unchecked becomes variable for good. If it relied on those bytes
// itself, it is translated again, and this time reads them.
void Regions::build_ir(frontend::Request& request) {
    for (bool is_stale = true; is_stale;) {
        frontend::translate(request, builder_, translation_);
        thrift_.spend(translation_.instructions.size(), builder_.region().insts.size(),
                      request.is_lavish);
        for_each_byte(translation_.stored_into, [&](Address address) {
            profile_.make_variable(address);
            discard_those_relying_on(address);
        });
        is_stale = false;
        for_each_byte(translation_.relied_on,
                      [&](Address address) { is_stale |= profile_.is_variable(address); });
        extend_frontier();
        if (request.frontier != 0 && request.frontier != frontier_) {
            request.frontier = frontier_;
            is_stale |= translation_.assumes_frontier;
        }
    }
    passes::carry_state_round_loops(builder_.region(), cache_.backend().loop_registers());
    passes::remove_dead_code(builder_.region(), lifetimes_);
}

/// Keeps the frontier beyond what the new translation relies on. It doubles, so it seldom moves.
void Regions::extend_frontier() {
    std::uint32_t end = 0;
    for (const Extent extent : translation_.relied_on) end = std::max(end, extent.end());
    if (end <= frontier_) return;
    frontier_ = std::bit_ceil(end);
    for (const std::uint32_t region : frontier_dependants_) discard(region);
    frontier_dependants_.clear();
}

/// Fails if the region is too large even for an empty cache.
bool Regions::emit_and_install(RegionKey key, bool is_lavish) {
    backend::Placement placement = cache_.placement(key.context);
    placement.first_tag = static_cast<std::uint32_t>(guards_.size());
    backend::HostCode code;
    try {
        code = cache_.backend().emit(builder_.region(), lifetimes_, placement, cache_.exits());
    } catch (const backend::OutOfStackSlots&) {
        return false;
    }
    if (!cache_.has_room_for(code)) {
        if (cache_.open_segment()) return emit_and_install(key, is_lavish);
        const bool was_empty = cache_.size() == 0;
        flush();
        ++statistics_.cache_flushes;
        return !was_empty && emit_and_install(key, is_lavish);
    }

    const std::uint32_t region = cache_.size();
    cache_.install(key, code);
    watch_list_.add(translation_.relied_on);
    for (const SideExit& exit : translation_.exits) {
        guards_.push_back({exit, region});
    }
    if (space_ != nullptr) window_list_.add(region, *space_, translation_);
    if (translation_.assumes_frontier) frontier_dependants_.push_back(region);
    samples_.push_back(is_lavish ? not_sampled : 0);
    has_compact_ |= !is_lavish;
    statistics_.code_bytes += code.main.size() + code.side.size();
    log_.add(cpu_, translation_, builder_.region(), code, placement, cache_.start());
    return true;
}

void Regions::sample_entry() {
    if (const CodeOffset entry = find()) sample(cache_.region_at(entry));
}

// A compact region that takes much of the time is worth a longer profile and the best code.
void Regions::sample(std::uint32_t region) {
    if (samples_[region] == not_sampled) return;
    if (++samples_[region] < samples_to_prove) return;
    Label& label = profile_.label(cache_.key_of(region).entry);
    label.is_proven = true;
    label.start_waiting();
    discard(region);
}

void Regions::note_failure(std::uint32_t tag) {
    Guard& guard = guards_[tag];
    if (!has_failed_enough(guard)) return;
    learn_from(guard);
    discard(guard.region);
}

// Cheap remedies are applied in the end, however rare the failures. A kernel or the interpreter
// slows every execution, so those are only for failures that come thick and fast.
bool Regions::has_failed_enough(Guard& guard) const {
    constexpr std::uint64_t instructions_worth_a_failure = 1000;
    const SideExit::Cause cause = guard.exit.cause;
    // No translation could do without a window, or join two pages that lie apart.
    if (cause == SideExit::Cause::window) return false;
    // One that was reset reopens soon, unless only a rare path goes through it.
    const auto resets = static_cast<std::uint32_t>(resets_);
    if (cause == SideExit::Cause::closed && std::exchange(guard.resets, resets) != resets) {
        guard.failures = 0;
    }
    const std::uint64_t now = cpu_.state.instruction_count;
    const bool is_costly =
        cause == SideExit::Cause::operands && guard.exit.remedy >= Caution::kernels;
    if (is_costly &&
        now - guard.instruction_count > options_.patience * instructions_worth_a_failure) {
        guard.failures = 0;
        guard.instruction_count = now;
    }
    return ++guard.failures >= options_.patience;
}

void Regions::learn_from(const Guard& guard) {
    Label& label = profile_.label(cache_.key_of(guard.region).entry);
    switch (guard.exit.cause) {
        case SideExit::Cause::registers:
            label.note_registers(cpu_.state.gpr);
            ++label.wrong_register_guesses;
            break;
        case SideExit::Cause::closed: break;
        case SideExit::Cause::frontier: label.stores_near_code = true; break;
        case SideExit::Cause::width: profile_.note_wide_numbers(guard.exit.next); break;
        case SideExit::Cause::bounds:
            label.bounds =
                label.bounds == Bounds::clean && space_ == nullptr ? Bounds::masked : Bounds::exact;
            break;
        default: profile_.raise_caution(guard.exit.next, guard.exit.remedy);
    }
}

void Regions::discard(std::uint32_t region) {
    if (!cache_.is_alive(region)) return;
    cache_.withdraw(region);
    watch_list_.remove(region);
}

void Regions::flush() {
    cache_.clear();
    watch_list_.clear();
    samples_.clear();
    has_compact_ = false;
    frontier_dependants_.clear();
    window_list_.clear();
    guards_.clear();
    log_.clear();
}

void Regions::reset() {
    flush();
    thrift_ = {};
    resets_ = 0;
    frontier_ = first_frontier;
}

}  // namespace jit360::jit
