// The controls of the operator and of a debugger.
#include <algorithm>
#include <stdexcept>
#include <string>

#include "arch/cpu/status.hpp"
#include "machine/interruption_sources.hpp"
#include "machine/machine.hpp"

namespace jit360 {

void Machine::reset(Reset kind) {
    start();
    CpuState& state = cpu_.state;
    const ControlState old = std::exchange(state.control, initial_control(cpu_.model()));
    state.control.cpu_id = old.cpu_id;
    state.control.timers = {.skipped = old.timers.skipped, .clock_offset = old.timers.clock_offset};
    state.control.timers.cpu_timer_zero = cpu_.elapsed();
    state.psw = {};
    if (cpu_.channels != nullptr) cpu_.channels->reset();
    if (kind == Reset::clear) {
        state.gpr = {};
        state.fpr = {};
        storage_.clear();
    }
    stop();
}

void Machine::finish_ipl(IoAddress device) {
    const auto address = static_cast<std::uint16_t>(device);
    load_initial_psw();
    if (cpu_.state.psw.extended_control) {
        cpu_.store_assigned(location::io_address, std::uint32_t{address});
    } else {
        cpu_.store_assigned(location::ipl_address, address);
    }
}

void Machine::restart() {
    if (const Model& model = cpu_.model(); !model.rules.has_restart_interruption) {
        throw std::invalid_argument("model " + std::string(model.name) +
                                    " has no restart interruption");
    }
    start();
    cpu_.stop.reset();
    cpu_.interrupt({InterruptionClass::restart, 0, 0});
}

void Machine::stop() {
    if (!stopped_at_) stopped_at_ = cpu_.elapsed();
    cpu_.stop = Stop{Stop::Reason::stopped, {}, {}};
}

void Machine::start() {
    if (!stopped_at_) return;
    sources_->pause_timers(cpu_.elapsed() - *stopped_at_);
    stopped_at_.reset();
    cpu_.stop.reset();
    cpu_.load_psw(cpu_.state.psw);
}

void Machine::store_status() {
    if (!cpu_.model().has(Facility::system370))
        throw std::invalid_argument("only System/370 can store status");
    if (!stopped_at_) throw std::invalid_argument("the CPU must be stopped to store status");
    jit360::store_status(cpu_, *stopped_at_);
}

void Machine::set_breakpoints(std::span<const Address> addresses) {
    std::vector<Address> sorted(addresses.begin(), addresses.end());
    std::ranges::sort(sorted);
    if (std::exchange(cpu_.breakpoints, sorted) != sorted) engine_->forget_code();
}

void Machine::set_watchpoints(std::span<const Extent> watchpoints) {
    for (const Extent bytes : watchpoints) {
        if (bytes.length > storage_.size() || bytes.end() > storage_.size()) {
            throw std::invalid_argument("a watchpoint lies outside storage");
        }
    }
    storage_.set_watchpoints(watchpoints);
}

}  // namespace jit360
