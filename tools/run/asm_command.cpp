// jit360 asm: a source program into an object deck or a storage image.
#include <fmt/core.h>

#include <stdexcept>

#include "assembler/output/object_deck.hpp"
#include "tools/commands.hpp"
#include "tools/files.hpp"
#include "tools/messages.hpp"
#include "tools/run/source.hpp"

namespace jit360::tools {
namespace {

void check_output(const std::string& path, const assembler::Module& module) {
    check_writable(path);
    for (const assembler::SourceFile& source : module.files) check_spares(path, source.name);
}

void check_outputs(const AsmCommand& command, const assembler::Module& module) {
    if (command.output) check_output(*command.output, module);
    if (!command.listing) return;
    check_output(*command.listing, module);
    if (command.output && would_replace(*command.listing, *command.output)) {
        throw std::runtime_error(
            fmt::format("{} is named for both the output and the listing", *command.output));
    }
}

/// Reports each external symbol that the module needs and lacks. Returns whether there is none.
bool check_externals(const assembler::Module& module, const std::string& path) {
    const std::vector<std::string> missing = module.unresolved_externals();
    for (const std::string& symbol : missing) {
        write_to_standard_error(
            fmt::format("{}: error: the external symbol {} is not defined\n", path, symbol));
    }
    return missing.empty();
}

/// Reports why, and returns nothing, if the format cannot hold the module.
std::optional<std::vector<Byte>> encode(const AsmCommand& command,
                                        const assembler::Module& module) {
    if (command.format == OutputFormat::image) {
        if (!check_externals(module, command.path)) return std::nullopt;
        return module.image();
    }
    try {
        return assembler::object_deck(module);
    } catch (const std::runtime_error& error) {
        write_to_standard_error(fmt::format("{}: error: {}\n", command.path, error.what()));
        return std::nullopt;
    }
}

}  // namespace

ExitStatus execute(const AsmCommand& command) {
    // An image is for the bare machine, and a deck for `run`.
    const bool is_image = command.format == OutputFormat::image;
    assembler::Options options =
        assembler_options(command.source, is_image ? *command.model : *hosted_model(command.model));
    options.listing = command.listing.has_value();
    options.parameters.may_run_bare = true;
    const Contents program = read_program(command.path, options);
    if (program.assemblies.empty() || program.status == ExitStatus::bad_usage)
        return program.status;
    const assembler::Assembly& assembly = program.assemblies.front();
    if (program.assemblies.size() > 1 || assembly.module.files.empty()) {
        throw std::runtime_error(
            fmt::format("{} is {}; asm takes one source", command.path,
                        program.job ? "a job with several sources" : "an object deck"));
    }
    check_outputs(command, assembly.module);

    // The listing is most wanted when there are errors.
    if (command.listing) write_file(*command.listing, bytes_of(assembly.listing));
    if (!assembly.succeeded() || program.withholds_module) return program.status;

    const std::optional<std::vector<Byte>> contents = encode(command, assembly.module);
    if (!contents) return ExitStatus::assembly_errors;
    if (command.output) write_file(*command.output, *contents);
    return ExitStatus::success;
}

}  // namespace jit360::tools
