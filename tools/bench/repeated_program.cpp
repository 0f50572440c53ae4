#include "tools/bench/repeated_program.hpp"

#include <ctime>
#include <utility>

namespace jit360::tools {

void add_repeated_run_options(Grammar& command, RunCommand& run) {
    add_run_options(command, run);
    for (const char* name : {"--stats", "--profile", "--map", "--trace", "--trace-file"}) {
        command.remove(name);
    }
    run.machine.configuration.clock = ClockMode::virtual_time;
    command.find("--clock").describe("virtual (default), so that every run is the same, or real");
}

double process_seconds() {
    timespec time{};
    ::clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

RepeatedProgram::RepeatedProgram(RunCommand command, ReplayStreams& streams)
    : command_(std::move(command)), streams_(streams) {
    command_.supervisor.discards_output = true;
    linked_ = link_program(command_, *configuration().model);
}

ExitStatus RepeatedProgram::rehearse(Machine& machine, std::streambuf* output,
                                     const hosted::Options::Diversion& divert) {
    streams_.rewind();
    hosted::Options options = linked_.options;
    options.divert_output = divert;
    return conclude(command_, linked_, machine,
                    hosted::run(machine, linked_.program, options, *streams_.input().rdbuf(),
                                output != nullptr ? *output : *streams_.output().rdbuf(),
                                command_.machine.max_instructions));
}

ExitStatus RepeatedProgram::repeat(Machine& machine, const std::function<void()>& on_start,
                                   const std::function<void()>& on_end) {
    streams_.rewind();
    hosted::Session session(machine, linked_.program, linked_.options, *streams_.input().rdbuf(),
                            *streams_.output().rdbuf());
    on_start();
    const std::optional<hosted::Completion> completion =
        session.advance(command_.machine.max_instructions);
    on_end();
    // Cancelling would only retrace the run for a report that nobody reads.
    return completion ? status_of(*completion) : ExitStatus::limit_reached;
}

}  // namespace jit360::tools
