#include "assembler/assembler.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "assembler/assembly/assist_rules.hpp"
#include "assembler/assembly/generator.hpp"
#include "assembler/assembly/program.hpp"
#include "assembler/limits.hpp"
#include "assembler/macro/macro_processor.hpp"
#include "assembler/os3/rules.hpp"
#include "assembler/os3/source_module.hpp"
#include "assembler/output/listing.hpp"
#include "assembler/source/library.hpp"
#include "assembler/source/source_text.hpp"

namespace jit360::assembler {
namespace {

void translate(Workspace& workspace, Assembly& assembly) {
    const Options& options = workspace.options;
    const SourceFiles& files = workspace.files;
    const bool is_os3 = workspace.dialect == Dialect::os3;
    Reporter reporter(files);
    const Statements statements = expand(workspace, reporter);
    // After a limit is reached, every symbol that was still to come would be an error.
    if (statements.back().meaning.kind == Operation::Kind::end) {
        Program program = lay_out(statements, options.code_page, reporter, workspace.dialect,
                                  options.parameters.follows_assist);
        if (program.follows_assist) assist::check_statements(statements, reporter);
        program.flags_absolute_addresses = options.parameters.flags_absolute_addresses;
        if (is_os3) os3::check_program(statements, program, reporter);
        const bool is_listed = options.listing && !options.parameters.listing.is_suppressed;
        std::vector<ListedItem> listed;
        assembly.module = generate(statements, program, files, *options.model, reporter,
                                   is_listed ? &listed : nullptr);
        if (is_os3) assembly.module.name = os3::module_name(statements);
        if (is_listed) {
            assembly.listing = make_listing(statements, program, assembly.module, files, listed,
                                            reporter.reports(), options.parameters.listing);
        }
    }
    for (Report& report : reporter.reports())
        assembly.diagnostics.push_back(std::move(report.diagnostic));
    if (reporter.has_errors()) assembly.outcome = Outcome::errors;
}

Assembly assemble_source(SourceFile source, const Options& options) {
    Workspace workspace(options);
    workspace.files.push_back(std::move(source));
    Assembly assembly;
    if (workspace.dialect == Dialect::os3 &&
        to_columns(options.sysparm).size() > limit::os3_set_length) {
        assembly.diagnostics.push_back(
            {Severity::warning,
             workspace.files.front().name,
             0,
             0,
             fmt::format("SYSPARM is ignored: OS/3 allows it {} characters", limit::os3_set_length),
             {}});
    }
    const std::optional<Diagnostic> refusal =
        options.parameters.module.empty() ? std::nullopt : os3::apply_corrections(workspace);
    if (refusal) {
        assembly.diagnostics.push_back(*refusal);
        assembly.outcome = Outcome::errors;
    } else {
        translate(workspace, assembly);
    }
    if (!options.parameters.makes_module) assembly.module = {};
    std::ranges::move(workspace.files, std::back_inserter(assembly.module.files));
    return assembly;
}

Assembly unreadable(const std::string& name, const Unreadable& cause) {
    return {Outcome::unreadable, {{Severity::error, name, 0, 0, cause.what(), {}}}, {}, {}};
}

}  // namespace

Assembly assemble_file(const std::string& path, const Options& options) {
    try {
        return assemble_source(read_source(path, options.code_page), options);
    } catch (const Unreadable& cause) {
        return unreadable(path, cause);
    }
}

Assembly assemble(std::string_view text, const Options& options, const std::string& name) {
    try {
        return assemble_source(decode_source(name, text, options.code_page), options);
    } catch (const Unreadable& cause) {
        return unreadable(name, cause);
    }
}

Assembly assemble(SourceFile source, const Options& options) {
    const std::string name = source.name;
    try {
        return assemble_source(std::move(source), options);
    } catch (const Unreadable& cause) {
        return unreadable(name, cause);
    }
}

}  // namespace jit360::assembler
