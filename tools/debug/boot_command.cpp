// jit360 debug boot: a booted system or a storage image under the debugger.
#include "tools/boot/session.hpp"
#include "tools/debug/debugger.hpp"
#include "tools/files.hpp"
#include "tools/interrupt.hpp"
#include "tools/messages.hpp"
#include "tools/run/source.hpp"

namespace jit360::tools {
namespace {

struct DebugBootCommand {
    BootCommand boot;
    std::optional<std::string> symbols;
    SourceOptions source;
    debug::Options debugger;
};

class BootTarget final : public debug::Target {
public:
    BootTarget(const DebugBootCommand& command, BootSession& session)
        : command_(command), session_(session) {}

    Machine& machine() override { return session_.machine(); }
    std::optional<ExitStatus> advance(std::uint64_t limit) override {
        return session_.advance(limit);
    }

    void check_output(const std::string& path) const override {
        check_spares_inputs(command_.boot, path);
        if (command_.symbols) check_spares(path, *command_.symbols);
    }

    ExitStatus close(ExitStatus status) override { return finish(command_.boot, session_, status); }

private:
    const DebugBootCommand& command_;
    BootSession& session_;
};

/// The labels and lines of a source, at the addresses of its listing.
ExitStatus read_symbols(const DebugBootCommand& command, hosted::Program& program) {
    Contents contents =
        read_program(*command.symbols,
                     assembler_options(command.source, *command.boot.machine.configuration.model));
    if (contents.status != ExitStatus::success) return contents.status;
    std::vector<hosted::Input> inputs;
    inputs.reserve(contents.assemblies.size());
    for (assembler::Assembly& assembly : contents.assemblies) {
        inputs.push_back({*command.symbols, std::move(assembly.module)});
    }
    try {
        program = hosted::link(std::move(inputs));
    } catch (const hosted::LinkError& error) {
        write_to_standard_error(error.what());
        return ExitStatus::assembly_errors;
    }
    return ExitStatus::success;
}

ExitStatus execute(DebugBootCommand& command) {
    hosted::Program program;
    if (command.symbols) {
        if (const ExitStatus status = read_symbols(command, program); status != ExitStatus::success)
            return status;
    }
    BootCommand& boot = command.boot;
    boot.shares_input = true;
    command.debugger.code_page = command.source.code_page;
    const std::unique_ptr<BootSession> session = start_session(boot);
    BootTarget target(command, *session);
    if (boot.machine.trace_file) target.check_output(*boot.machine.trace_file);
    catch_interrupts();
    // The dialogue begins when the load is done, before the first instruction.
    if (boot.ipl || boot.script) {
        if (const std::optional<ExitStatus> status = session->advance(0))
            return target.close(*status);
    }
    return debug::converse(target, program, boot.machine, command.debugger);
}

}  // namespace

void declare_debug_boot(Grammar& command) {
    auto& settings = command.settings<DebugBootCommand>();
    add_boot_options(command, settings.boot);
    add_debugger_options(command, settings.debugger);
    command.text("--symbols", "FILE", settings.symbols, "Take labels and lines from this source");
    add_source_options(command, settings.source);
    command.examples({"jit360 debug boot system.cnf --ipl 150",
                      "jit360 debug boot --image storage.bin --symbols standalone.asm"});
    command.action([&settings] { return execute(settings); });
}

}  // namespace jit360::tools
