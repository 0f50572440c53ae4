#include "machine/interruption_sources.hpp"

#include <algorithm>
#include <array>
#include <limits>

namespace jit360 {
namespace {

using Moment = std::optional<std::uint64_t>;

// The interval timer ticks in bit 23, 300 times a second. A tick is 256 steps of bit 31.
constexpr std::uint32_t tick_value = 256;
constexpr std::uint64_t three_steps = 10'000 * TodClock::units_per_microsecond / tick_value;

/// VM/370 gives the timer 25,000 turns of three instructions in which to move. A fast host does
/// that within one step, so a timer that may be watched moves after this many at the latest.
constexpr std::uint64_t longest_standstill = 60'000;
/// For that it may run this far ahead: 53 ms.
constexpr std::uint64_t most_steps_lent = 16 * tick_value;

/// About nine years. What is further off never comes.
constexpr std::uint64_t horizon = std::uint64_t{1} << 60U;

/// The machine-check interruption code: external damage, with all the saved state valid.
constexpr std::uint64_t external_damage = 0x04000F00'00000000;

struct ExternalCode {
    ExternalSignal signal;
    std::uint16_t code;
    bool lasts;  ///< It is a condition, which an interruption does not clear
};

/// In order of priority, after those that share one interruption.
constexpr std::array<ExternalCode, 4> external_codes{{
    {ExternalSignal::emergency_signal, 0x1201, false},
    {ExternalSignal::external_call, 0x1202, false},
    {ExternalSignal::clock_comparator, 0x1004, true},
    {ExternalSignal::cpu_timer, 0x1005, true},
}};

Moment earlier(Moment a, Moment b) {
    return a && b ? std::min(a, b) : std::max(a, b);
}

}  // namespace

void InterruptionSources::deliver(std::uint64_t now) {
    now_ = now;
    if (cpu_.model().has(Facility::interval_timer)) count_down_interval_timer();
    if (cpu_.model().has(Facility::system370)) compare_clocks();
    poll_channels();

    constexpr unsigned longest_string = 16;
    for (unsigned taken = 0; taken < longest_string; ++taken) {
        if (take_one()) continue;
        const Psw& psw = cpu_.state.psw;
        if (psw.wait && !psw.has_format_error()) cpu_.stop = Stop{Stop::Reason::wait, {}, {}};
        return;
    }
    // New PSWs that let their own interruption in never run an instruction. Counting one lets time
    // pass and a limit end the loop.
    ++cpu_.state.instruction_count;
    cpu_.stop = Stop{Stop::Reason::attention, {}, {}};
}

void InterruptionSources::count_down_interval_timer() {
    is_watched_ = may_be_watched();
    const std::uint64_t exact = (now_ - paused_) * 3 / three_steps;
    const std::uint64_t steps =
        std::max(steps_, is_watched_ ? exact : exact / tick_value * tick_value);
    const std::uint64_t amount = steps - std::exchange(steps_, steps);
    const std::uint64_t repaid = std::min(amount, lent_);
    lent_ -= repaid;
    lower_interval_timer(amount - repaid);
    if (!is_watched_ || cpu_.state.instruction_count - moved_at_ < longest_standstill) return;
    if (lent_ < most_steps_lent) lend_a_step();
    moved_at_ = cpu_.state.instruction_count;
}

/// By an operating system, or a program that has set it. Under a virtual clock the CPU is slow
/// enough to see it tick.
bool InterruptionSources::may_be_watched() const {
    return cpu_.clock_mode() == ClockMode::real &&
           (cpu_.channels != nullptr || static_cast<std::int32_t>(interval_timer()) > 0);
}

std::uint32_t InterruptionSources::interval_timer() const {
    const Address at = apply_prefix(location::interval_timer, cpu_.state.control.prefix);
    return load_big_endian<std::uint32_t>(&cpu_.storage().bytes()[at.value()]);
}

std::uint64_t InterruptionSources::longest_slice() const {
    if (!is_watched_) return std::numeric_limits<std::uint64_t>::max();
    return longest_standstill -
           std::min(cpu_.state.instruction_count - moved_at_, longest_standstill);
}

void InterruptionSources::lend_a_step() {
    ++lent_;
    lower_interval_timer(1);
}

// Real I/O outlasts a tick, and TOS/360 decides that there is no timer if none passes while it
// reads a card. So each I/O interruption takes one step of bit 31 ahead of its time.
void InterruptionSources::show_that_io_took_time() {
    if (cpu_.model().has(Facility::interval_timer)) lend_a_step();
}

void InterruptionSources::lower_interval_timer(std::uint64_t amount) {
    if (amount == 0) return;
    moved_at_ = cpu_.state.instruction_count;
    const auto value = cpu_.fetch_assigned<std::uint32_t>(location::interval_timer);
    cpu_.store_assigned(location::interval_timer, static_cast<std::uint32_t>(value - amount));
    // Only the step from zero to below it asks for an interruption.
    if (amount > value) cpu_.state.control.pending_external |= bit(ExternalSignal::interval_timer);
}

void InterruptionSources::compare_clocks() {
    ControlState& control = cpu_.state.control;
    const auto set = [&](ExternalSignal signal, bool is_pending) {
        control.pending_external &= ~bit(signal);
        if (is_pending) control.pending_external |= bit(signal);
    };
    set(ExternalSignal::clock_comparator, cpu_.clock_at(now_) > control.timers.comparator);
    set(ExternalSignal::cpu_timer,
        static_cast<std::int64_t>(control.timers.cpu_timer_zero - now_) < 0);
}

void InterruptionSources::poll_channels() {
    if (cpu_.channels == nullptr) return;
    // Only when work is due, so that how often the host calls makes no difference.
    if (const Moment due = next_of_channels(); due && *due <= now_) {
        cpu_.channels->advance(std::max(TodClock::to_time(now_), *cpu_.channels->next_event()));
    }
    cpu_.state.control.pending_channels = cpu_.channels->pending();
}

bool InterruptionSources::take_one() {
    ControlState& control = cpu_.state.control;
    if (cpu_.stop && cpu_.stop->reason == Stop::Reason::attention) cpu_.stop.reset();
    if (cpu_.state.psw.has_format_error()) return false;
    if (!cpu_.model().rules.holds_masked_machine_checks && !cpu_.is_enabled_for_machine_check()) {
        control.has_machine_check = false;
    }
    if (control.has_machine_check && cpu_.is_enabled_for_machine_check()) {
        control.has_machine_check = false;
        cpu_.stop.reset();
        if (cpu_.model().has(Facility::system370)) {
            cpu_.store_assigned(location::machine_check_code, external_damage);
        }
        cpu_.interrupt({InterruptionClass::machine_check, 0, 0});
        return true;
    }
    if (take_external()) return true;

    const ChannelMask enabled = cpu_.enabled_channels();
    if ((control.pending_channels & enabled) == 0 || cpu_.channels == nullptr) return false;
    const auto [address, csw] = cpu_.channels->accept(enabled);
    control.pending_channels = cpu_.channels->pending();
    cpu_.stop.reset();
    cpu_.store_assigned(location::csw, csw);
    show_that_io_took_time();
    cpu_.interrupt({InterruptionClass::input_output, static_cast<std::uint16_t>(address), 0});
    return true;
}

bool InterruptionSources::take_external() {
    ExternalSignals& pending = cpu_.state.control.pending_external;
    const ExternalSignals ready = pending & cpu_.enabled_signals();
    if (ready == 0) return false;
    // The interval timer, the key and the lines come together, each as its own bit of the code.
    auto code = static_cast<std::uint16_t>(ready & 0xFFU);
    pending &= ~ExternalSignals{code};
    for (const ExternalCode& source : external_codes) {
        if (code != 0 || (ready & bit(source.signal)) == 0) continue;
        code = source.code;
        if (!source.lasts) pending &= ~bit(source.signal);
    }
    // These two come from a CPU, whose address is stored in either mode.
    if (code >> 8U == 0x12) cpu_.store_assigned(location::external_code, std::uint16_t{0});
    cpu_.stop.reset();
    cpu_.interrupt({InterruptionClass::external, code, 0});
    return true;
}

Moment InterruptionSources::next_event() const {
    const Moment tick = cpu_.model().has(Facility::interval_timer)
                            ? Moment(time_of_step((steps_ / tick_value + 1) * tick_value))
                            : Moment();
    return earlier(earlier(tick, next_of_clocks(~ExternalSignals{0})), next_of_channels());
}

Moment InterruptionSources::wake_time() const {
    const ExternalSignals enabled = cpu_.enabled_signals();
    Moment time = earlier(next_of_clocks(enabled), next_of_channels());
    if (cpu_.model().has(Facility::interval_timer) &&
        (enabled & bit(ExternalSignal::interval_timer)) != 0) {
        const std::uint64_t value = interval_timer();
        const std::uint64_t steps =
            is_watched_ ? lent_ + value + 1 : (value / tick_value + 1) * tick_value;
        time = earlier(time, time_of_step(steps_ + steps));
    }
    return time;
}

void InterruptionSources::pause_timers(std::uint64_t duration) {
    paused_ += duration;
    cpu_.state.control.timers.cpu_timer_zero += duration;
}

std::uint64_t InterruptionSources::time_of_step(std::uint64_t step) const {
    return paused_ + (step * three_steps + 2) / 3;
}

Moment InterruptionSources::next_of_clocks(ExternalSignals wanted) const {
    if (!cpu_.model().has(Facility::system370)) return std::nullopt;
    const ControlState& control = cpu_.state.control;
    const auto after = [&](ExternalSignal signal, std::uint64_t remaining) {
        const bool is_to_come = (wanted & ~control.pending_external & bit(signal)) != 0;
        return is_to_come && remaining < horizon ? Moment(now_ + remaining + 1) : Moment();
    };
    return earlier(
        after(ExternalSignal::clock_comparator, control.timers.comparator - cpu_.clock_at(now_)),
        after(ExternalSignal::cpu_timer, control.timers.cpu_timer_zero - now_));
}

Moment InterruptionSources::next_of_channels() const {
    const auto time = cpu_.channels != nullptr ? cpu_.channels->next_event() : std::nullopt;
    return time ? Moment(TodClock::to_units(*time)) : Moment();
}

}  // namespace jit360
