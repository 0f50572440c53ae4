// jit360 bench: a program run many times, on several engines, and timed.
#include <fmt/core.h>

#include <ctime>

#include "tools/bench/bench_report.hpp"
#include "tools/bench/replay.hpp"
#include "tools/commands.hpp"
#include "tools/files.hpp"
#include "tools/messages.hpp"
#include "tools/run/linked_program.hpp"
#include "tools/run/source.hpp"
#include "tools/terminal.hpp"

namespace jit360::tools {
namespace {

using Seconds = std::chrono::duration<double>;

/// What every run must leave alike.
struct Outcome {
    ExitStatus status = ExitStatus::success;
    CpuState state;
    std::size_t storage_hash = 0;
    std::uint64_t output_hash = 0;
};

/// Empty if there is none.
std::string_view difference(const Outcome& a, const Outcome& b) {
    if (a.status != b.status) return "exit status";
    if (a.output_hash != b.output_hash) return "output";
    if (a.state.instruction_count != b.state.instruction_count) return "instruction count";
    if (a.state != b.state) return "registers or PSW";
    return a.storage_hash != b.storage_hash ? "storage" : "";
}

class Bench {
public:
    explicit Bench(const BenchCommand& command) : command_(command), program_(command.program) {
        // A program that assembles the time of day into itself must be the same in every run.
        program_.source.time = std::time(nullptr);
        program_.supervisor.discards_output = true;
        report_.files = command.image ? std::vector{*command.image} : program_.programs;
        for (const EngineKind engine : command.engines) report_.engines.push_back({engine});
        if (program_.machine.configuration.clock != ClockMode::real) report_.runs_agree = true;
    }

    /// The first run is not timed. It shows the messages, waits for input and takes the mix.
    ExitStatus rehearse() {
        Machine machine(configuration(command_.engines.front(), true));
        report_.status = run(machine);
        expected_ = outcome(machine, report_.status);
        report_.instructions = machine.statistics().instructions;
        report_.mix = instruction_mix(*machine.profiler(), machine.cpu().model());
        return report_.status;
    }

    /// The engines take turns, so that a change in the host's load falls on all alike.
    const BenchReport& measure() {
        for (std::uint64_t round = 0; round < command_.runs; ++round) {
            for (EngineTimes& times : report_.engines) {
                if (progress_.is_due()) {
                    progress_.show(fmt::format("jit360: run {} of {} on {}", round + 1,
                                               command_.runs, name(times.engine)));
                }
                time_one_run(times);
            }
        }
        progress_.erase();
        return report_;
    }

private:
    [[nodiscard]] Configuration configuration(EngineKind engine, bool profile) const {
        Configuration configuration = program_.machine.configuration;
        if (!command_.image) configuration.model = hosted_model(configuration.model);
        configuration.engine = engine;
        configuration.profile = profile;
        return configuration;
    }

    /// Leaves the CPU time of all threads in `cpu_seconds_`.
    template <typename Work>
    auto timed(Work work) -> decltype(work()) {
        const std::clock_t start = std::clock();
        auto result = work();
        cpu_seconds_ = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
        return result;
    }

    ExitStatus run(Machine& machine) {
        streams_.rewind();
        if (command_.image) {
            return timed([&] { return execute({*command_.image, {}, program_.machine}, machine); });
        }
        const LinkedProgram linked = link_program(program_, machine.cpu().model());
        if (linked.status != ExitStatus::success) return linked.status;
        return conclude(program_, linked, machine, timed([&] {
                            return hosted::run(
                                machine, linked.program, linked.options, *streams_.input().rdbuf(),
                                *streams_.output().rdbuf(), program_.machine.max_instructions);
                        }));
    }

    ExitStatus run_silently(Machine& machine) {
        const Silence silence;
        return run(machine);
    }

    [[nodiscard]] Outcome outcome(const Machine& machine, ExitStatus status) const {
        const std::span<const Byte> bytes = machine.storage().bytes();
        const std::string_view storage(reinterpret_cast<const char*>(bytes.data()), bytes.size());
        return {status, machine.cpu().state, std::hash<std::string_view>{}(storage),
                streams_.output_hash()};
    }

    void time_one_run(EngineTimes& times) {
        const auto started = std::chrono::steady_clock::now();
        Machine machine(configuration(times.engine, false));
        const ExitStatus status = run_silently(machine);
        times.total_seconds.push_back(Seconds(std::chrono::steady_clock::now() - started).count());
        if (status == ExitStatus::assembly_errors || status == ExitStatus::bad_usage) {
            throw std::runtime_error("the program cannot be read again: it must be in a file");
        }

        const Statistics statistics = machine.statistics();
        const double seconds = cpu_seconds_;
        times.cpu_seconds.push_back(seconds);
        times.mips.push_back(
            seconds > 0 ? static_cast<double>(statistics.instructions) / seconds / 1e6 : 0);
        if (report_.runs_agree == true) compare(outcome(machine, status), times);
    }

    void compare(const Outcome& actual, const EngineTimes& times) {
        const std::string_view what = difference(expected_, actual);
        if (what.empty()) return;
        report_.runs_agree = false;
        progress_.erase();
        report(fmt::format("run {} on {} differs in its {} from the first run, on {}",
                           times.mips.size(), name(times.engine), what,
                           name(command_.engines.front())));
    }

    const BenchCommand& command_;
    RunCommand program_;
    ReplayStreams streams_;
    double cpu_seconds_ = 0;
    Outcome expected_;
    BenchReport report_;
    Progress progress_;
};

}  // namespace

ExitStatus execute(const BenchCommand& command) {
    Bench bench(command);
    const ExitStatus status = bench.rehearse();
    const bool was_cut_short = status == ExitStatus::limit_reached;
    if (status > ExitStatus::highest_return_code && !was_cut_short) return status;

    const BenchReport& findings = bench.measure();
    write_file("-", bytes_of(command.json ? to_json(findings) : to_text(findings)));
    if (findings.runs_agree == false) return ExitStatus::engines_disagree;
    return was_cut_short ? status : ExitStatus::success;
}

}  // namespace jit360::tools
