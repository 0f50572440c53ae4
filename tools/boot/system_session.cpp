// A configured system and its operator, who follows the script and then the keyboard.
#include <fmt/core.h>

#include <stdexcept>

#include "machine/system/system.hpp"
#include "tools/boot/automation.hpp"
#include "tools/boot/keyboard.hpp"
#include "tools/boot/panel.hpp"
#include "tools/boot/session.hpp"
#include "tools/boot/transcript.hpp"
#include "tools/files.hpp"
#include "tools/interrupt.hpp"
#include "tools/messages.hpp"

namespace jit360::tools {
namespace {

using namespace std::chrono_literals;
using State = System::State;
using Verb = Step::Verb;

// How long a guest may wait on timers, with no I/O, and still count as busy.
constexpr Time settling_time = 50ms;
constexpr Time quitting_time = 1s;
constexpr Time real_patience = 30s;
constexpr Time virtual_patience = 1h;

// How much more a guest that never rests may do after `quit`.
constexpr std::uint64_t last_instructions = 200'000'000;
constexpr std::uint64_t last_commands = 1'000'000;

/// A request may come while the guest has no use for it.
constexpr unsigned most_requests = 3;

class StepFailure : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

std::deque<Step> first_steps(const BootCommand& command) {
    std::deque<Step> steps = command.script ? read_script(*command.script) : std::deque<Step>();
    if (command.ipl)
        steps.push_front({.verb = Verb::ipl, .origin = "--ipl", .device = *command.ipl});
    return steps;
}

devices::Installation read_configuration(const BootCommand& command) {
    devices::Installation installation = devices::read_installation(*command.configuration);
    for (const std::string& note : installation.notes) report(note);
    if (command.start_up_script) look_ahead(*command.start_up_script, installation);
    return installation;
}

System make_system(const BootCommand& command, const devices::Installation& installation,
                   System::Output output) {
    Configuration configuration = configure(command.machine.configuration, installation);
    if (command.overrides_storage) {
        configuration.storage_size = command.machine.configuration.storage_size;
    }
    return {configuration, installation, std::move(output)};
}

class SystemSession final : public BootSession {
public:
    explicit SystemSession(const BootCommand& command)
        : command_(command),
          steps_(first_steps(command)),
          installation_(read_configuration(command)),
          system_(make_system(command, installation_, output())),
          automation_(system_, installation_, *command.configuration, transcript_) {
        if (command.instructions_per_second) system_.limit_speed(*command.instructions_per_second);
        if (command.start_up_script) automation_.start_script(*command.start_up_script);
        const bool is_real = command.machine.configuration.clock == ClockMode::real;
        patience_ = command.patience.value_or(is_real ? real_patience : virtual_patience);
        if (command.script && !keyboard_.is_terminal()) keyboard_.close();
        if (!command.script && keyboard_.is_terminal()) {
            if (!command.ipl && !command.start_up_script)
                report("the CPU is stopped; ipl DEVICE loads a system");
            report("Enter presses the request key; type .help for the operator's commands");
        }
    }

    Machine& machine() override { return system_.machine(); }

    std::optional<ExitStatus> advance(std::uint64_t limit) override {
        while (!is_interrupted()) {
            run(limit);
            if (system_.state() == State::paused) break;
            automate();
            if (const auto status = attend()) return status;
            transcript_.flush();
            if (instructions() >= limit && !machine().cpu().stop) break;
        }
        transcript_.flush();
        return std::nullopt;
    }

    bool close() override {
        const bool is_closed = system_.close();
        transcript_.end_line();
        return is_closed;
    }

private:
    System::Output output() {
        return {[this](std::string_view text) { transcript_.print(text); }, report,
                [this](IoAddress device, const std::string& host) {
                    automation_.hear_of_client(device, host);
                }};
    }

    void automate() {
        const bool is_answering = !steps_.empty() && (steps_.front().verb == Verb::type ||
                                                      steps_.front().verb == Verb::cancel);
        automation_.work(is_answering);
        if (automation_.take_quit()) steps_.push_front({Verb::quit});
    }

    [[nodiscard]] std::uint64_t instructions() { return machine().cpu().state.instruction_count; }
    [[nodiscard]] bool is_busy() const {
        return system_.state() == State::running || system_.state() == State::loading;
    }
    [[nodiscard]] bool is_halted() const {
        return !is_busy() && system_.state() != State::waiting && system_.state() != State::polling;
    }
    /// A limit, once given, is what ends a program that goes round in circles.
    [[nodiscard]] bool runs_to_limit() const {
        return system_.state() == State::polling &&
               command_.machine.max_instructions != Machine::no_limit;
    }
    bool is_idle(Time settling = settling_time) {
        return !is_busy() && !system_.wakes_within(settling);
    }

    void say(const std::string& message) {
        transcript_.end_line();
        report(message);
    }

    void run(std::uint64_t limit) {
        const State before = system_.state();
        const State after = system_.run(limit);
        transcript_.flush();
        if (after != before && (after == State::disabled_wait || after == State::stuck)) {
            say(system_.describe_state());
        }
    }

    /// Does what the operator can do now, or else waits with the machine.
    std::optional<ExitStatus> attend() {
        read_keyboard();
        if (steps_.empty()) return idle();
        Step& step = steps_.front();
        ExitStatus failure = ExitStatus::abnormal_end;
        try {
            if (!attempt(step)) return std::nullopt;
            if (step.verb == Verb::quit) return ExitStatus::success;
            return next_step();
        } catch (const StepFailure& error) {
            complain(step, error);
        } catch (const devices::DeviceError& error) {
            complain(step, error);
            if (step.verb == Verb::mount) failure = ExitStatus::bad_usage;
        }
        return step.origin.empty() ? next_step() : failure;
    }

    void complain(const Step& step, const std::exception& error) {
        say(step.origin + (step.origin.empty() ? "" : ": ") + error.what());
    }

    std::optional<ExitStatus> next_step() {
        steps_.pop_front();
        return std::nullopt;
    }

    /// Returns whether the step is done.
    bool attempt(Step& step) {
        switch (step.verb) {
            case Verb::ipl: return load(step);
            case Verb::expect: return expect(step);
            case Verb::type:
            case Verb::cancel: return answer(step);
            case Verb::quit: return wind_down(step);
            case Verb::hercules: return obey(step);
            case Verb::wait: return settle(settling_time);
            case Verb::attention:
                if (!settle(settling_time)) return false;
                system_.press_request();
                return true;
            default: operate(step); return true;
        }
    }

    void operate(const Step& step) {
        const std::string lines = work_panel(system_, step);
        if (lines.empty()) return;
        transcript_.end_line();
        write_file("-", bytes_of(lines));
    }

    /// The next step waits for a `pause` or a `script`, but a person need not.
    bool obey(Step& step) {
        if (std::exchange(step.attempts, 1) == 0)
            awaited_ = automation_.obey(step.text, step.origin);
        if (!automation_.is_running(awaited_) || (step.origin.empty() && keyboard_.is_terminal()))
            return true;
        if (!is_busy()) system_.sleep();
        return false;
    }

    bool load(Step& step) {
        if (step.attempts == 0) operate(step);
        step.attempts = 1;
        if (system_.state() == State::load_failed) throw StepFailure(system_.describe_state());
        // A load that waits for the host leaves the operator free.
        return system_.state() != State::loading;
    }

    bool expect(const Step& step) {
        if (transcript_.find(step.pattern, !is_busy() || system_.is_console_reading())) return true;
        if (bide()) return false;
        throw StepFailure(fmt::format("no console line matches '{}', and {}", step.text, stall()));
    }

    bool answer(Step& step) {
        if (system_.is_console_reading()) {
            step.verb == Verb::type ? system_.enter(step.text) : system_.cancel();
            transcript_.note_reply(step.text, step.origin.empty() && keyboard_.is_terminal());
            return true;
        }
        if (step.attempts == 0 ? !settle(settling_time) : bide()) return false;
        if ((is_halted() && !automation_.has_work()) || step.attempts++ == most_requests) {
            throw StepFailure("the console is not being read, and " + stall());
        }
        system_.press_request();
        return false;
    }

    bool wind_down(Step& step) {
        if (std::exchange(step.attempts, 1) == 0) {
            final_instruction_ = instructions() + last_instructions;
            final_command_ = system_.commands() + last_commands;
        }
        return instructions() >= final_instruction_ || system_.commands() >= final_command_ ||
               settle(quitting_time);
    }

    /// Returns true once the machine is idle.
    bool settle(Time settling) {
        if (is_idle(settling)) return true;
        if (!is_busy()) system_.sleep();
        return false;
    }

    /// Returns false once the machine is idle for good.
    bool bide() {
        if (is_busy() || runs_to_limit()) return true;
        const int keys =
            keyboard_.is_terminal() && !command_.shares_input ? keyboard_.descriptor() : -1;
        if (automation_.has_work() || system_.wakes_within(patience_)) {
            system_.sleep(keys);
            return true;
        }
        if (is_halted() || !system_.is_listening()) return false;
        return system_.listen(command_.patience.value_or(real_patience), keys) || is_interrupted();
    }

    [[nodiscard]] std::string stall() const {
        const char* reading =
            system_.is_console_reading() ? "waits for a reply" : "is idle for good";
        return fmt::format("the machine {}: {}", reading, system_.describe_state());
    }

    /// With no step in hand.
    std::optional<ExitStatus> idle() {
        if (is_busy() || runs_to_limit()) return std::nullopt;
        const bool has_terminals = system_.is_listening() && !is_halted() && !command_.script;
        if (keyboard_.descriptor() >= 0 || has_terminals || system_.state() == State::polling) {
            const bool is_real = machine().cpu().clock_mode() == ClockMode::real;
            if (is_real || automation_.has_work() || system_.wakes_within(patience_)) {
                system_.sleep(keyboard_.descriptor());
            } else {
                system_.listen(std::nullopt, keyboard_.descriptor());
            }
            return std::nullopt;
        }
        if (bide()) return std::nullopt;
        if (!is_halted() || system_.state() == State::load_failed) say(stall());
        const bool has_failed =
            system_.state() == State::stuck || system_.state() == State::load_failed;
        return has_failed ? ExitStatus::abnormal_end : ExitStatus::success;
    }

    /// A person's commands act at once, and those of a pipe in their turn.
    void read_keyboard() {
        const bool is_person = keyboard_.is_terminal() && !command_.shares_input;
        if (!is_person && !steps_.empty()) return;
        if (command_.shares_input && is_busy() && !system_.is_console_reading()) return;
        const bool was_open = keyboard_.descriptor() >= 0;
        const std::optional<std::string> line = keyboard_.take_line();
        if (is_person && was_open && keyboard_.descriptor() < 0) steps_.push_back({Verb::quit});
        if (!line) return;
        try {
            if (std::optional<Step> step = interpret(*line, is_person)) {
                const bool is_urgent = step->verb != Verb::type && step->verb != Verb::expect;
                steps_.insert(is_urgent ? steps_.begin() : steps_.end(), std::move(*step));
            }
        } catch (const std::invalid_argument& error) {
            say(std::string(error.what()) + "; try .help");
        }
    }

    [[nodiscard]] std::optional<Step> interpret(const std::string& line, bool is_person) const {
        if (line.starts_with('.')) return parse_step(std::string_view(line).substr(1));
        const bool is_stopped = system_.state() == State::stopped;
        if (is_stopped || (is_halted() && !system_.is_console_reading())) return parse_step(line);
        if (is_person && line.empty() && !system_.is_console_reading())
            return Step{Verb::attention};
        return Step{.verb = Verb::type, .text = line};
    }

    const BootCommand& command_;
    std::deque<Step> steps_;
    Transcript transcript_;
    Keyboard keyboard_;
    devices::Installation installation_;
    System system_;
    Automation automation_;
    unsigned awaited_ = 0;  ///< The script that the first step has started
    Time patience_{};
    std::uint64_t final_instruction_ = 0;
    std::uint64_t final_command_ = 0;
};

}  // namespace

std::unique_ptr<BootSession> start_system_session(const BootCommand& command) {
    return std::make_unique<SystemSession>(command);
}

}  // namespace jit360::tools
