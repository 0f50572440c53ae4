#include "tools/run/compiled_program.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "hosted/data/catalog.hpp"
#include "hosted/link/library_search.hpp"
#include "support/files.hpp"
#include "support/strings.hpp"
#include "tools/messages.hpp"
#include "tools/run/linked_program.hpp"
#include "tools/run/source.hpp"

namespace jit360::tools {

hosted::Options supervisor_options(const RunCommand& command) {
    hosted::Options options = command.supervisor;
    options.code_page = command.source.code_page;
    options.clock = command.machine.configuration.clock;
    options.working_folder.assign(1, '.');
    if (!command.libraries.empty()) {
        options.libraries =
            std::make_shared<hosted::Libraries>(command.libraries, options.code_page);
    }
    for (const std::string& path : command.libraries) options.protected_files.push_back(path);
    return options;
}

hosted::Compilation compile_source(const RunCommand& command, const hosted::Options& options,
                                   assembler::SourceFile source) {
    hosted::CompilerChoices choices{to_upper(command.compiler), to_upper(command.compiler_parm),
                                    command.source.include_folders};
    choices.include_folders.insert(choices.include_folders.begin(), folder_of(source.name));
    const hosted::Language language = *hosted::language_of(source.name);
    hosted::Compilation result = hosted::compile(language, std::move(source), choices, options,
                                                 command.machine.configuration);
    write_to_standard_error(result.messages);
    return result;
}

std::vector<hosted::Input> with_library_routines(std::vector<hosted::Input> inputs,
                                                 const hosted::Libraries& libraries,
                                                 hosted::LinkOptions& link) {
    hosted::LinkInput all;
    for (hosted::Input& input : inputs) {
        // FORTRAN's main program may follow its subroutines.
        const bool is_main =
            hosted::language_of(input.name) == hosted::Language::fortran &&
            std::ranges::count(input.module.sections, "MAIN", &assembler::Section::name) != 0;
        if (is_main && link.entry.empty()) link.entry = "MAIN";
        all.add(std::move(input));
    }
    all.search(libraries.load_libraries());
    // Reading the libraries of cards can take long, and they seldom have object decks.
    if (!hosted::LinkInput(all).weaken_unresolved().empty()) all.search(libraries.card_libraries());
    return std::move(all).take();
}

hosted::Program library_program(const std::string& name, hosted::Options& options) {
    const hosted::FoundMember found =
        options.libraries ? options.libraries->find_program(name) : hosted::FoundMember{};
    if (!found) {
        throw std::runtime_error(
            fmt::format("no library has the program {}; name one with --library FILE, and `jit360 "
                        "extract FILE` lists what it has",
                        name));
    }
    options.step.program = name;
    hosted::add_standard_files(options);
    hosted::add_work_files(options);
    return hosted::load_step_program(name, found);
}

std::shared_ptr<hosted::JobStream> start_job(const RunCommand& command,
                                             const hosted::Options& options,
                                             const assembler::SourceFile& deck,
                                             std::streambuf& streams) {
    const Configuration machine = hosted_configuration(command);
    assembler::Options assembling = assembler_options(command.source, *machine.model);
    if (options.clock == ClockMode::virtual_time) assembling.time = 0;
    assembling.listing = command.listing.has_value();
    const hosted::Libraries none;
    return std::make_shared<hosted::JobStream>(
        hosted::read_jobs(deck, options.libraries ? *options.libraries : none, options.code_page),
        hosted::JobSetting{options, machine, assembling, command.datasets, write_to_standard_error},
        streams, streams);
}

ExitStatus status_of(const hosted::JobStream::Outcome& outcome) {
    const auto kind = outcome.abnormal_end.value_or(hosted::Completion::Kind::returned);
    const bool was_stopped =
        kind != hosted::Completion::Kind::returned && kind != hosted::Completion::Kind::abend;
    if (outcome.has_errors && !was_stopped) return ExitStatus::assembly_errors;
    return status_of(hosted::Completion{kind, outcome.return_code});
}

}  // namespace jit360::tools
