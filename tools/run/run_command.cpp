// jit360 run: sources and decks, linked and run under the built-in supervisor.

#include "tools/check/decimal_checker.hpp"
#include "tools/debug/trace.hpp"
#include "tools/interrupt.hpp"
#include "tools/run/linked_program.hpp"
#include "tools/run/standard_streams.hpp"

namespace jit360::tools {

ExitStatus execute(const RunCommand& command) {
    const Configuration usual = hosted_configuration(command);
    LinkedProgram linked = link_program(command, *usual.model);
    if (linked.status != ExitStatus::success) return linked.status;
    Machine machine(linked.configure(usual));

    StandardStreams streams;
    linked.options.interrupt = &catch_interrupts();
    if (!command.machine.traces) {
        linked.options.on_progress = [&] {
            streams.show_progress(machine.cpu().state.instruction_count);
        };
    }
    const std::unique_ptr<Tracer> tracer = start_trace(machine, command.machine, &linked.program);
    std::optional<DecimalChecker> checker;
    if (command.checks_decimals) checker.emplace(machine, linked.program);
    const hosted::Completion completion =
        hosted::run(machine, linked.program, linked.options, streams, streams,
                    command.machine.max_instructions);
    streams.erase_progress();
    if (tracer) tracer->flush();
    if (checker) checker->report();
    return conclude(command, linked, machine, completion);
}

}  // namespace jit360::tools
