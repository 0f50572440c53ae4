// The dispatcher: interprets cold code, profiles warm code, and runs hot code natively.
#include "jit/jit.hpp"

#include <algorithm>
#include <limits>

#include "interp/interpreter.hpp"
#include "jit/runtime/regions.hpp"

namespace jit360::jit {

// After a budget check, a block may owe a region's length, and another may run before the next.
static_assert(Jit::interpreted_tail >= 2 * frontend::max_region_instructions);

class Jit::Runtime {
public:
    Runtime(Cpu& cpu, const Options& options) : cpu_(cpu), options_(options) {}

    [[nodiscard]] bool can_run(std::uint64_t limit) const {
        return !cpu_.stop && cpu_.state.instruction_count < limit;
    }

    [[nodiscard]] std::uint64_t room_until(std::uint64_t limit) const {
        return limit - cpu_.state.instruction_count;
    }

    /// Translated code leaves at its first check after `stride` instructions.
    void advance(std::uint64_t limit, std::uint64_t stride) {
        const std::uint64_t room = room_until(limit);
        if (room <= interpreted_tail || interp::needs_care(cpu_)) return interpret(limit);
        if (cpu_.state.psw.addressing_31) return interpret(limit);
        const AddressSpace* space = follow_addressing();

        // A region can outlive the warmth of its address, which all spaces share.
        const Warmth warmth =
            is_hasty() ? Warmth::translated : profile_.warm_up(address(), warming_step());
        CodeOffset entry = warmth == Warmth::translated || space != nullptr ? regions_.find() : 0;
        if (entry == 0) {
            if (warmth < Warmth::warm || !can_afford_effort(warmth)) return interpret(limit);
            if (space != nullptr && !space->is_open(Access::fetch, address(), 1)) {
                return interpret_one();
            }
            if (!note_arrival()) return interpret_with_profile(limit);
            entry = regions_.translate();
        }
        if (regions_.wants_samples())
            stride = std::min(stride, std::max(next_sample_, saved_) - saved_);
        run_native(entry, limit,
                   std::min({room - interpreted_tail, stride, next_review_ - saved_}));
        if (saved_ >= next_review_) review();
    }

    void forget_code() { regions_.flush(); }

    void reset() {
        regions_.reset();
        profile_.clear();
        interpreted_ = saved_ = exits_for_caution_ = 0;
        exits_until_amnesty_ = exits_until_first_amnesty;
        next_review_ = first_review;
        next_sample_ = sample_interval;
        thoroughness_ = 1;
        last_profiled_ = {};
        storage_view_ = StorageView::not_yet_plain;
    }

    [[nodiscard]] const EngineStatistics& statistics() const { return statistics_; }
    [[nodiscard]] const RegionLog& log() const { return regions_.log(); }

private:
    /// Code for plain storage is faster, but is wrong once anything is mapped or recorded. A
    /// program that has needed windows is likely to need them again, so it keeps them.
    enum class StorageView : std::uint8_t { not_yet_plain, plain, mapped };

    [[nodiscard]] Address address() const { return cpu_.state.psw.instruction_address; }

    /// The address space that translated code must look through, if any.
    const AddressSpace* follow_addressing() {
        if (storage_view_ != StorageView::mapped) {
            const bool is_plain = cpu_.storage().is_plain() && cpu_.addressing() == Addressing{};
            if (is_plain && storage_view_ == StorageView::not_yet_plain) {
                reset();
                storage_view_ = StorageView::plain;
            } else if (!is_plain && storage_view_ == StorageView::plain) {
                regions_.flush();
                storage_view_ = StorageView::mapped;
            }
        }
        const AddressSpace* space = storage_view_ == StorageView::plain ? nullptr : &cpu_.space();
        regions_.set_space(space);
        return space;
    }

    /// Whether the threshold is too low to leave room for warming up.
    [[nodiscard]] bool is_hasty() const { return options_.hot_threshold <= arrivals_to_warm; }

    /// An operating system runs much code a few dozen times and then replaces it.
    [[nodiscard]] unsigned warming_step() const {
        const bool is_fleeting =
            storage_view_ != StorageView::plain && statistics_.invalidations > losses_to_distrust;
        return static_cast<unsigned>(Warmth::warm) /
               (is_fleeting ? arrivals_to_warm_if_fleeting : arrivals_to_warm);
    }

    /// Returns whether the code here is hot. Each discard doubles what that takes.
    bool note_arrival() {
        profile_.note_profile(address());
        Label& label = profile_.label(address());
        label.note_registers(cpu_.state.gpr);
        ++label.arrivals;
        const std::uint64_t heat = std::max<std::uint32_t>(
            label.arrivals - 1, label.has_waited ? 0 : profile_.site(address()).executed);
        // In a large program a profile costs a cache miss at every turn, so it is kept brief.
        const unsigned share = label.is_proven || regions_.thrift().can_be_lavish() ? 1 : 4;
        return heat * share >= std::uint64_t{options_.hot_threshold} * thoroughness_
                                   << label.discards;
    }

    bool can_afford_effort(Warmth warmth) {
        Thrift& thrift = regions_.thrift();
        thrift.earn(interpreted_, saved_);
        if (options_.hot_threshold == 0 || thrift.has_spare_credit()) return true;
        return thrift.has_credit() &&
               (warmth > Warmth::warm || address() - last_profiled_ < nearby);
    }

    void interpret(std::uint64_t limit) {
        const std::uint64_t start = cpu_.state.instruction_count;
        while (interp::step(cpu_) && cpu_.state.instruction_count < limit) {
        }
        interpreted_ += cpu_.state.instruction_count - start;
    }

    void interpret_with_profile(std::uint64_t limit) {
        for (bool falls_in = false; cpu_.state.instruction_count < limit; falls_in = true) {
            const Address from = last_profiled_ = address();
            regions_.thrift().spend_on_profile(profile_.site(from).executed == 0);
            profile_.note_execution(from, falls_in);
            if (!interp::step(cpu_)) return profile_.note_branch(from, address());
        }
    }

    void run_native(CodeOffset entry, std::uint64_t limit, std::uint64_t budget) {
        backend::Activation activation{reinterpret_cast<std::uint8_t*>(&cpu_.state),
                                       cpu_.storage().unwatched_data(), &regions_.cache().exits(),
                                       static_cast<std::int64_t>(budget)};
        const Address start = address();
        const std::uint64_t result = regions_.cache().backend().run(entry, activation);
        const std::uint64_t charged = budget - activation.budget;
        const auto operand = static_cast<std::uint32_t>(result);
        regions_.thrift().spend_on_entry();
        if ((result & backend::guard_failed) != 0) return recover(operand, charged, limit);

        arrive(Address(operand), charged);
        if (const auto empty = static_cast<CodeOffset>(result >> backend::empty_cache_shift)) {
            regions_.cache().fill_inline_cache(empty, regions_.key());
        }
        if (take_sample()) regions_.sample_entry();
        if ((operand & frontend::interpret_next) != 0) return interpret_refused(limit);
        // A few instructions that only lead to cold code are not worth the way in. Warmth cannot
        // say so for one address space alone.
        if (charged < worthwhile_run && storage_view_ == StorageView::plain &&
            !profile_.is_profiled(address())) {
            profile_.shun(start);
        }
    }

    /// Goes on after the guard with this tag has failed.
    void recover(std::uint32_t tag, std::uint64_t charged, std::uint64_t limit) {
        using Cause = frontend::SideExit::Cause;
        const frontend::SideExit exit = regions_.side_exit(tag);
        arrive(exit.next, charged + exit.uncharged);
        if (exit.cause == Cause::budget) {
            if (take_sample()) regions_.sample_guard(tag);
            return;
        }
        regions_.note_failure(tag);
        // After a check on entry, the next instruction must not count as an arrival: it would in
        // time begin a region with the same checks, and so would the next after that.
        const bool is_on_entry = exit.cause == Cause::registers || exit.cause == Cause::closed;
        if (!is_on_entry || is_hasty()) return interpret_one();
        ++statistics_.interpreter_exits;
        interpret(limit);
    }

    bool take_sample() {
        if (saved_ < next_sample_) return false;
        next_sample_ = saved_ + sample_interval;
        return true;
    }

    void arrive(Address next, std::uint64_t executed) {
        cpu_.state.psw.instruction_address = next;
        cpu_.state.instruction_count += executed;
        statistics_.native_instructions += executed;
        saved_ += executed;
    }

    /// Runs an instruction that was not translated, and any given up on that follow it.
    void interpret_refused(std::uint64_t limit) {
        const auto is_given_up = [&] {
            return profile_.site(address()).caution == Caution::interpret;
        };
        do {
            if (is_given_up() && ++exits_for_caution_ == exits_until_amnesty_) grant_amnesty();
            interpret_one();
        } while (can_run(limit) && is_given_up());
    }

    /// A program's first passes are often unlike the rest. One that has run long, and is small
    /// enough for it to cost little, is profiled again at more length.
    void review() {
        next_review_ = saved_ * 16;
        regions_.thrift().earn(interpreted_, saved_);
        if (options_.hot_threshold == 0 || !regions_.thrift().can_afford_review()) return;
        regions_.flush();
        profile_.restart_counts();
        thoroughness_ = 8;
    }

    /// What made the JIT give up on some code may be long past. It starts afresh, ever more rarely.
    void grant_amnesty() {
        regions_.flush();
        regions_.thrift().forgive_debt();
        profile_.clear();
        exits_until_amnesty_ *= 4;
    }

    void interpret_one() {
        ++statistics_.interpreter_exits;
        ++interpreted_;
        interp::step(cpu_);
    }

    static constexpr unsigned arrivals_to_warm = 8;
    static constexpr unsigned arrivals_to_warm_if_fleeting = 64;
    static constexpr std::uint64_t losses_to_distrust = 64;   ///< In regions
    static constexpr std::uint64_t worthwhile_run = 8;        ///< In instructions
    static constexpr std::uint32_t nearby = 256;              ///< In bytes
    static constexpr std::uint64_t sample_interval = 32'749;  ///< Prime, so as not to keep step
    static constexpr std::uint64_t first_review = 1U << 26U;  ///< In native instructions
    static constexpr std::uint64_t exits_until_first_amnesty = 1U << 20U;

    Cpu& cpu_;
    Options options_;
    EngineStatistics statistics_;
    Profile profile_;
    Regions regions_{cpu_, options_, profile_, statistics_};
    StorageView storage_view_ = StorageView::not_yet_plain;
    Address last_profiled_;
    std::uint64_t interpreted_ = 0;
    std::uint64_t saved_ = 0;  ///< Native instructions since the last reset
    std::uint64_t next_review_ = first_review;
    std::uint64_t next_sample_ = sample_interval;
    unsigned thoroughness_ = 1;
    std::uint64_t exits_for_caution_ = 0;
    std::uint64_t exits_until_amnesty_ = exits_until_first_amnesty;
};

Jit::Jit(Cpu& cpu, const Options& options) : runtime_(std::make_unique<Runtime>(cpu, options)) {}

Jit::~Jit() = default;

void Jit::run(std::uint64_t limit) {
    constexpr std::uint64_t longest_stride = std::numeric_limits<std::int64_t>::max() / 2;
    while (runtime_->can_run(limit)) runtime_->advance(limit, longest_stride);
}

void Jit::run_about(std::uint64_t wish, std::uint64_t limit) {
    while (runtime_->can_run(wish)) runtime_->advance(limit, runtime_->room_until(wish));
}

void Jit::forget_code() {
    runtime_->forget_code();
}

void Jit::step(std::uint64_t limit) {
    if (runtime_->can_run(limit)) runtime_->advance(limit, 0);
}

void Jit::reset() {
    runtime_->reset();
}

EngineStatistics Jit::statistics() const {
    return runtime_->statistics();
}

Listing Jit::listing(Address entry) const {
    return runtime_->log().listing(entry);
}

}  // namespace jit360::jit
