// A storage image on the bare machine.
#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "arch/isa/disassembler.hpp"
#include "machine/system/standstill.hpp"
#include "machine/system/throttle.hpp"
#include "tools/boot/session.hpp"
#include "tools/files.hpp"
#include "tools/interrupt.hpp"

namespace jit360::tools {
namespace {

void load_image(Machine& machine, const std::string& path) {
    const std::uint32_t room = machine.storage().size();
    const std::vector<Byte> image = read_file(path, room + 1);
    if (image.empty()) throw std::runtime_error(fmt::format("{} is empty", path));
    if (image.size() > room) {
        throw std::runtime_error(
            fmt::format("{} is larger than the {}K of storage", path, room / 1024));
    }
    machine.load(image);
    machine.load_initial_psw();
}

class ImageSession final : public BootSession {
public:
    ImageSession(const BootCommand& command, Machine* machine)
        : machine_(machine != nullptr ? *machine : own_.emplace(command.machine.configuration)),
          watches_for_loop_(command.machine.max_instructions == Machine::no_limit) {
        require_bootable(machine_.cpu().model());
        if (command.instructions_per_second) throttle_ = Throttle(*command.instructions_per_second);
        load_image(machine_, command.image);
    }

    Machine& machine() override { return machine_; }

    std::optional<ExitStatus> advance(std::uint64_t limit) override {
        const Cpu& cpu = machine_.cpu();
        const std::uint64_t& count = cpu.state.instruction_count;
        while (!is_interrupted()) {
            const std::optional<Stop> stop = throttle_.run(
                machine_, std::min(limit, count + std::min(interval_, throttle_.turn())));
            if (stop) {
                if (stop->reason != Stop::Reason::wait || !sleep()) return explain(*stop);
                continue;
            }
            if (count >= limit) break;
            interval_ = std::min(16 * interval_, longest_interval);
            if (!watches_for_loop_) continue;
            if (const auto exception = find_interruption_loop(machine_)) {
                return conclude(cpu, ExitStatus::abnormal_end, describe_loop(*exception));
            }
        }
        return std::nullopt;
    }

private:
    // Looks come soon at first, as a wrong file loops at once; then too seldom to cost anything.
    static constexpr std::uint64_t first_interval = 1U << 12;
    static constexpr std::uint64_t longest_interval = 1U << 22;

    /// Returns false if no timer will end the wait.
    bool sleep() {
        const std::optional<Time> alarm = next_alarm(machine_);
        if (!alarm) return false;
        machine_.skip_to(*alarm);
        if (*alarm > machine_.now()) await_host({}, *alarm - machine_.now());
        return true;
    }

    [[nodiscard]] std::optional<ExitStatus> explain(const Stop& stop) const {
        const Cpu& cpu = machine_.cpu();
        switch (stop.reason) {
            case Stop::Reason::wait:
                if (cpu.state.psw.is_disabled()) {
                    return conclude(cpu, ExitStatus::success, "disabled wait");
                }
                return conclude(cpu, ExitStatus::abnormal_end,
                                "enabled wait, with no device or timer to end it");
            case Stop::Reason::stopped:
                return conclude(cpu, ExitStatus::success, "the CPU has stopped itself");
            case Stop::Reason::unsupported:
                return conclude(cpu, ExitStatus::abnormal_end,
                                fmt::format("the instruction {} is not supported",
                                            isa::disassemble(stop.instruction, cpu.model())));
            default: return std::nullopt;
        }
    }

    std::optional<Machine> own_;
    Machine& machine_;
    Throttle throttle_;
    bool watches_for_loop_;
    std::uint64_t interval_ = first_interval;
};

}  // namespace

std::unique_ptr<BootSession> start_image_session(const BootCommand& command, Machine* machine) {
    return std::make_unique<ImageSession>(command, machine);
}

}  // namespace jit360::tools
