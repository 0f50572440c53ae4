#include "tools/run/source.hpp"

#include <fmt/core.h>

#include <sys/stat.h>
#include "assembler/output/object_deck.hpp"
#include "assembler/source/source_text.hpp"
#include "hosted/macro_library.hpp"
#include "tools/messages.hpp"

namespace jit360::tools {
namespace {

void add_built_in_library(assembler::Options& options) {
    options.macro_library = hosted::built_in_library(*options.model, options.chosen_dialect());
}

void assemble(Contents& contents, assembler::SourceFile source, const assembler::Options& options) {
    const assembler::Assembly& assembly =
        contents.assemblies.emplace_back(assembler::assemble(std::move(source), options));
    for (const assembler::Diagnostic& diagnostic : assembly.diagnostics) {
        write_to_standard_error(to_string(diagnostic));
    }
    if (assembly.outcome == assembler::Outcome::errors) {
        contents.status = ExitStatus::assembly_errors;
    } else if (assembly.outcome == assembler::Outcome::unreadable) {
        contents.status = ExitStatus::bad_usage;
    }
}

Contents decode(const std::string& path, const std::string& bytes,
                const assembler::Options& options, const SourceTest& is_left) {
    Contents contents;
    if (assembler::is_object_deck(bytes)) {
        for (assembler::Module& module : assembler::read_object_deck(bytes)) {
            contents.assemblies.emplace_back().module = std::move(module);
        }
        return contents;
    }
    assembler::SourceFile file = assembler::decode_source(path, bytes, options.code_page);
    if (is_left && is_left(file)) {
        contents.unassembled = std::move(file);
        return contents;
    }
    if (!hosted::is_job_deck(file)) {
        assemble(contents, std::move(file), options);
        return contents;
    }
    contents.job = hosted::read_job_deck(file);
    for (std::size_t index = 0; index < contents.job->sources.size(); ++index) {
        assembler::Options step = options;
        contents.job->apply_to(step, index);
        if (step.chosen_dialect() != options.chosen_dialect()) add_built_in_library(step);
        if (!step.parameters.makes_module) {
            contents.withholds_module = true;
            write_to_standard_error(
                fmt::format("{}: warning: OUT=(N), so the assembly makes no module\n", path));
        }
        assemble(contents, contents.job->sources[index], step);
    }
    return contents;
}

Contents refuse(const std::string& path, const std::exception& cause, ExitStatus status) {
    write_to_standard_error(fmt::format("{}: error: {}\n", path, cause.what()));
    return {{}, std::nullopt, status};
}

}  // namespace

assembler::Options assembler_options(const SourceOptions& source, const Model& model) {
    for (const std::string& folder : source.include_folders) {
        if (struct stat status{};
            ::stat(folder.c_str(), &status) != 0 || !S_ISDIR(status.st_mode)) {
            report(fmt::format("warning: -I {}: there is no such folder", folder));
        }
    }
    assembler::Options options{.include_folders = source.include_folders,
                               .model = &model,
                               .code_page = source.code_page,
                               .sysparm = source.sysparm,
                               .time = source.time,
                               .dialect = source.dialect};
    add_built_in_library(options);
    return options;
}

const Model* hosted_model(const Model* model) {
    return &with_hosted_instructions(*model);
}

Contents read_program(const std::string& path, const assembler::Options& options,
                      const SourceTest& is_left) {
    try {
        return decode(path, assembler::read_file(path), options, is_left);
    } catch (const assembler::Unreadable& cause) {
        return refuse(path, cause, ExitStatus::bad_usage);
    } catch (const assembler::DamagedDeck& cause) {
        return refuse(path, cause, ExitStatus::assembly_errors);
    } catch (const hosted::JobError& error) {
        write_to_standard_error(error.what());
        return {{}, std::nullopt, ExitStatus::assembly_errors};
    }
}

}  // namespace jit360::tools
