#include "arch/cpu/tod_clock.hpp"

#include <algorithm>

namespace jit360 {
namespace {

constexpr std::uint64_t unix_epoch = 2'208'988'800 * 1'000'000 * TodClock::units_per_microsecond;

}  // namespace

TodClock::TodClock(ClockMode mode) : mode_(mode), origin_(unix_epoch) {
    if (mode == ClockMode::virtual_time) return;
    origin_ += to_units(std::chrono::system_clock::now().time_since_epoch());
    started_ = std::chrono::steady_clock::now();
}

std::uint64_t TodClock::read(std::uint64_t instruction_count) {
    if (mode_ == ClockMode::virtual_time)
        return origin_ + instruction_count * units_per_instruction;
    const std::uint64_t now = origin_ + to_units(std::chrono::steady_clock::now() - started_);
    last_real_reading_ = std::max(now, last_real_reading_ + 1);
    return last_real_reading_;
}

std::uint64_t TodClock::to_units(std::chrono::nanoseconds time) {
    const std::uint64_t count = time.count();
    return count / 1000 * units_per_microsecond +
           (count % 1000 * units_per_microsecond + 999) / 1000;
}

std::chrono::nanoseconds TodClock::to_time(std::uint64_t units) {
    constexpr std::uint64_t unit = units_per_microsecond;
    return std::chrono::nanoseconds(units / unit * 1000 + (units % unit * 1000 + unit - 1) / unit);
}

}  // namespace jit360
