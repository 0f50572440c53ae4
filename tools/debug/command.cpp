// jit360 debug: a program under the debugger.
#include <stdexcept>

#include "tools/debug/debugger.hpp"
#include "tools/interrupt.hpp"
#include "tools/run/linked_program.hpp"
#include "tools/run/standard_streams.hpp"

namespace jit360::tools {
namespace {

class ProgramTarget final : public debug::Target {
public:
    ProgramTarget(const RunCommand& command, const LinkedProgram& linked, Machine& machine)
        : command_(command),
          linked_(linked),
          machine_(machine),
          session_(machine, linked.program, linked.options, streams_, streams_) {}

    Machine& machine() override { return machine_; }

    std::optional<ExitStatus> advance(std::uint64_t limit) override {
        completion_ = session_.advance(limit);
        return completion_ ? std::optional(status_of(*completion_)) : std::nullopt;
    }

    void report_end() override { conclude(command_, linked_, machine_, *completion_); }
    void intervene(const std::function<void()>& change) override { session_.intervene(change); }
    void check_output(const std::string& path) const override { linked_.check_output(path); }

    ExitStatus close(ExitStatus status) override {
        session_.cancel();
        return status;
    }

private:
    const RunCommand& command_;
    const LinkedProgram& linked_;
    Machine& machine_;
    StandardStreams streams_{StandardStreams::Input::shared};
    hosted::Session session_;
    std::optional<hosted::Completion> completion_;
};

struct DebugCommand {
    RunCommand run;
    debug::Options debugger;
};

ExitStatus execute(DebugCommand& command) {
    Machine machine(hosted_configuration(command.run));
    LinkedProgram linked = link_program(command.run, machine.cpu().model());
    if (linked.status != ExitStatus::success) return linked.status;
    linked.options.interrupt = &catch_interrupts();
    command.debugger.code_page = linked.options.code_page;
    ProgramTarget target(command.run, linked, machine);
    return debug::converse(target, linked.program, command.run.machine, command.debugger);
}

}  // namespace

void add_debugger_options(Grammar& command, debug::Options& options) {
    command.list("-x,--commands", "FILE", options.command_files,
                 "Obey these commands first, and then standard input");
    command.remove("--profile");
}

void declare_debug(Grammar& command) {
    auto& settings = command.settings<DebugCommand>();
    add_run_options(command, settings.run);
    add_debugger_options(command, settings.debugger);
    command.command("boot", "Debug a booted system or a storage image", declare_debug_boot);
    command.find("PROGRAM").required(false);
    command.check([&settings] {
        if (settings.run.programs.empty()) throw std::invalid_argument("PROGRAM is required");
    });
    command.examples({"jit360 debug prog.asm",
                      "jit360 debug prog.asm --dd SYSIN=cards.txt -x setup.txt",
                      "jit360 debug boot system.cnf --ipl 150"});
    command.action([&settings] { return execute(settings); });
}

}  // namespace jit360::tools
