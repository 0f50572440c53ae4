#include "machine/system/throttle.hpp"

#include <algorithm>
#include <ratio>

#include "machine/system/standstill.hpp"

namespace jit360 {
namespace {

constexpr std::uint64_t turns_per_second = 50;
constexpr std::uint64_t bursts_per_second = 2000;
/// A host's sleep may overrun. So much is made up for; more is taken for a wait of the guest's.
constexpr Time longest_arrears = std::chrono::milliseconds(10);

}  // namespace

std::uint64_t Throttle::turn() const {
    return rate_ == 0 ? Machine::no_limit : rate_ / turns_per_second + 1;
}

std::optional<Stop> Throttle::run(Machine& machine, std::uint64_t limit) {
    if (rate_ == 0) return machine.run(limit).stop;
    const std::uint64_t& count = machine.cpu().state.instruction_count;
    const bool is_real = machine.cpu().clock_mode() == ClockMode::real;
    for (;;) {
        due_ = std::max(due_, machine.now() - (is_real ? longest_arrears : Time{}));
        const RunResult burst = machine.run(std::min(limit, count + rate_ / bursts_per_second + 1));
        due_ += Time(burst.instructions * std::nano::den / rate_);
        machine.skip_to(due_);
        if (is_real && due_ > machine.now()) await_host({}, due_ - machine.now());
        // A wait that began during the burst may be over by now.
        if (burst.stop && burst.instructions != 0 && burst.stop->reason == Stop::Reason::wait)
            continue;
        if (burst.stop || count >= limit) return burst.stop;
    }
}

}  // namespace jit360
