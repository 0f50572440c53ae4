#include "tools/profile/time_sampler.hpp"

#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace jit360::profile {
namespace {

/// Linux's CPU-time timers fire only at scheduler ticks, so this is elapsed time. However long the
/// host runs something else, that makes only one sample.
constexpr long nanoseconds_between_samples = 199'999;

}  // namespace

TimeSampler::TimeSampler(Extent program) : origin_(program.start), samples_(program.length + 2) {
    struct sigaction action {};
    action.sa_sigaction = on_signal;
    action.sa_flags = SA_SIGINFO | SA_RESTART;
    ::sigaction(SIGPROF, &action, nullptr);

    sigevent event{};
    event.sigev_notify = SIGEV_THREAD_ID;
    event.sigev_signo = SIGPROF;
    event.sigev_value.sival_ptr = this;
    event._sigev_un._tid = ::gettid();  // Older C libraries have no other name for it
    if (::timer_create(CLOCK_MONOTONIC, &event, &timer_) != 0) {
        throw std::system_error(errno, std::generic_category(), "cannot start the profile's timer");
    }
    const itimerspec schedule{{0, nanoseconds_between_samples}, {0, nanoseconds_between_samples}};
    ::timer_settime(timer_, 0, &schedule, nullptr);
}

TimeSampler::~TimeSampler() {
    // Ignoring the signal also discards one that is pending.
    std::signal(SIGPROF, SIG_IGN);
    ::timer_delete(timer_);
}

std::uint32_t TimeSampler::samples_at(Address address) const {
    const std::uint32_t offset = address - origin_;
    return offset < samples_.size() ? samples_[offset] : 0;
}

void TimeSampler::on_signal(int /*number*/, siginfo_t* details, void* /*context*/) {
    if (details->si_code != SI_TIMER) return;
    auto& self = *static_cast<TimeSampler*>(details->si_value.sival_ptr);
    const Cpu* cpu = self.cpu_;
    if (cpu == nullptr) return;
    const std::uint32_t offset = cpu->state.psw.instruction_address - self.origin_;
    if (offset < self.samples_.size()) ++self.samples_[offset];
    ++self.total_;
}

}  // namespace jit360::profile
