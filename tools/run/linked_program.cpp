#include "tools/run/linked_program.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "hosted/link/loader.hpp"
#include "tools/bench/profile_report.hpp"
#include "tools/files.hpp"
#include "tools/messages.hpp"
#include "tools/run/source.hpp"

namespace jit360::tools {
namespace {

constexpr auto highest_return_code = static_cast<std::uint32_t>(ExitStatus::highest_return_code);

/// The command with what its files add to it.
struct JobStep {
    std::vector<hosted::Input> inputs;
    hosted::LinkOptions link;
    hosted::Options options;
    ExitStatus status = ExitStatus::success;
    std::string listing{};
};

JobStep read_programs(const RunCommand& command, const Model& model) {
    JobStep step{{}, command.link, command.supervisor};
    step.options.code_page = command.source.code_page;
    step.options.clock = command.machine.configuration.clock;
    step.options.working_folder.assign(1, '.');
    assembler::Options assembling = assembler_options(command.source, model);
    if (step.options.clock == ClockMode::virtual_time) assembling.time = 0;
    assembling.listing = command.listing.has_value();

    for (const std::string& path : command.programs) {
        Contents contents = read_program(path, assembling);
        step.status = std::max(step.status, contents.status);
        step.options.protected_files.push_back(path);
        for (assembler::Assembly& assembly : contents.assemblies) {
            for (const assembler::SourceFile& file : assembly.module.files) {
                step.options.protected_files.push_back(file.name);
            }
            step.listing += assembly.listing;
            step.inputs.push_back({path, std::move(assembly.module)});
        }
        if (!contents.job) continue;
        contents.job->apply_to(step.options);
        if (step.link.entry.empty()) step.link.entry = contents.job->entry;
    }
    return step;
}

}  // namespace

Configuration LinkedProgram::configure(Configuration usual) const {
    if (options.assist && options.assist->checks_alignment)
        usual.model = &with_required_alignment(*usual.model);
    return usual;
}

void LinkedProgram::check_output(const std::string& path) const {
    for (const std::string& source : options.protected_files) check_spares(path, source);
    for (const hosted::Binding& binding : options.bindings) {
        if (binding.kind == hosted::Binding::Kind::file) check_spares(path, binding.source);
    }
}

Configuration hosted_configuration(const RunCommand& command) {
    Configuration configuration = command.machine.configuration;
    configuration.model = hosted_model(configuration.model);
    return configuration;
}

LinkedProgram link_program(const RunCommand& command, const Model& model) {
    JobStep step = read_programs(command, model);
    LinkedProgram linked{step.status, {}, std::move(step.options)};
    // The listing is most wanted when there are errors.
    if (command.listing && linked.status != ExitStatus::bad_usage) {
        linked.check_output(*command.listing);
        if (step.listing.empty()) report("warning: nothing was assembled, so the listing is empty");
        write_file(*command.listing, bytes_of(step.listing));
    }
    if (linked.status != ExitStatus::success) return linked;

    if (!step.link.origin) step.link.origin = hosted::customary_origin(step.inputs);
    try {
        linked.program = hosted::link(std::move(step.inputs), step.link);
    } catch (const hosted::LinkError& error) {
        write_to_standard_error(error.what());
        if (error.lacks_symbols) {
            report("there is no library search: name every source or deck that the program needs");
        }
        linked.status = ExitStatus::assembly_errors;
        return linked;
    }
    if (command.machine.trace_file) linked.check_output(*command.machine.trace_file);
    if (command.map) {
        linked.check_output(*command.map);
        write_file(*command.map, bytes_of(linked.program.load_map()));
    }
    return linked;
}

ExitStatus conclude(const RunCommand& command, const LinkedProgram& linked, Machine& machine,
                    const hosted::Completion& completion) {
    machine.confirm();
    for (const std::string& warning : completion.warnings)
        report(fmt::format("warning: {}", warning));
    for (const hosted::Binding& binding : command.supervisor.bindings) {
        if (!binding.use || binding.use->was_opened) continue;
        report(fmt::format("warning: --dd {0} was not used: the program opened no file called {0}",
                           binding.name));
    }
    write_to_standard_error(completion.report);
    report_missing_jit(machine.statistics());
    if (command.machine.statistics) report_statistics(machine.statistics());
    if (command.machine.configuration.profile) report_profile(machine, linked.program.sources());
    if (completion.return_code > highest_return_code) {
        report(fmt::format("the return code in register 15 is {} (X'{:08X}'); exiting with {}",
                           static_cast<std::int32_t>(completion.return_code),
                           completion.return_code, highest_return_code));
    }
    return status_of(completion);
}

ExitStatus status_of(const hosted::Completion& completion) {
    switch (completion.kind) {
        case hosted::Completion::Kind::abend: return ExitStatus::abnormal_end;
        case hosted::Completion::Kind::limit_reached: return ExitStatus::limit_reached;
        case hosted::Completion::Kind::interrupted: return ExitStatus::interrupted;
        case hosted::Completion::Kind::returned: break;
    }
    return static_cast<ExitStatus>(std::min(completion.return_code, highest_return_code));
}

}  // namespace jit360::tools
