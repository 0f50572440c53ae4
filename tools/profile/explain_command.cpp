// jit360 explain: what the JIT made of one source line, and why.
#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "hosted/report/values.hpp"
#include "support/printable.hpp"
#include "tools/bench/repeated_program.hpp"
#include "tools/files.hpp"
#include "tools/profile/census.hpp"

namespace jit360::tools {
namespace {

struct ExplainCommand {
    RunCommand run;
    std::string file;  ///< Empty for that of the entry point
    unsigned line = 0;
    bool shows_regions = false;
};

/// Lets the engine run as it would, and remembers which it is.
class JitFinder final : public Monitor {
public:
    void run(Engine& engine, std::uint64_t limit) override {
        jit = dynamic_cast<jit::Jit*>(&engine);
        engine.run(limit);
    }

    const jit::Jit* jit = nullptr;
};

/// All that the line assembled. A macro call can have many instructions.
Extent extent_of_line(const ExplainCommand& command, const hosted::SourceMap& map) {
    const std::optional<Address> start = map.address_of(command.file, command.line);
    const auto statement = start ? map.statement_at(*start) : std::nullopt;
    if (!statement || statement->line.number != command.line || statement->is_data()) {
        throw std::runtime_error(fmt::format("line {}{}{} has no instruction", command.line,
                                             command.file.empty() ? "" : " of ", command.file));
    }
    const std::string place = map.place(*start);
    std::uint32_t length = 2;
    while (map.place(*start + length) == place) length += 2;
    return {*start, length};
}

std::string indented_lines(std::string_view text) {
    std::string result;
    for (std::size_t start = 0; start < text.size();) {
        const std::size_t end = std::min(text.find('\n', start), text.size());
        result += fmt::format("    {}\n", text.substr(start, end - start));
        start = end + 1;
    }
    return result.empty()
               ? "    none: its work is done by other instructions' code, or not needed\n"
               : result;
}

std::string describe_version(const jit::Explanation::Version& version, const hosted::SourceMap& map,
                             bool shows_region) {
    std::string text = fmt::format(
        "  In the region that begins at {}, compiled for {}, {}\n  Form: {}\n",
        map.place(version.entry), version.is_for_speed ? "speed" : "size",
        version.copies == 1 ? "once" : fmt::format("{} times; one copy is shown", version.copies),
        version.form);
    text += fmt::format("  IR:\n{}  Host code:\n{}", indented_lines(version.ir),
                        indented_lines(version.host));
    if (!shows_region) return text;
    return text + fmt::format("  The region's instructions:\n{}  Its IR:\n{}  Its host code:\n{}",
                              indented_lines(version.region.guest),
                              indented_lines(version.region.ir),
                              indented_lines(version.region.host));
}

std::string describe_explanation(const jit::Explanation& explanation, const hosted::SourceMap& map,
                                 bool shows_regions) {
    if (explanation.versions.empty()) {
        return "  Tier: baseline. It was not hot enough to be compiled.\n";
    }
    std::string text = "  Tier: optimising\n";
    if (explanation.failures.empty()) text += "  No guard failed here.\n";
    for (const auto& [cause, times] : explanation.failures) {
        text += fmt::format("  Left the fast path {} time{}: {}.\n", times, times == 1 ? "" : "s",
                            cause);
    }
    if (shows_regions) {
        for (const auto& version : explanation.versions)
            text += describe_version(version, map, true);
        return text;
    }
    // A loop's own region has the most copies, and is where the time goes.
    const auto chosen =
        std::ranges::max_element(explanation.versions.rbegin(), explanation.versions.rend(), {},
                                 &jit::Explanation::Version::copies);
    text += describe_version(*chosen, map, false);
    if (const std::size_t others = explanation.versions.size() - 1; others != 0) {
        text += fmt::format("  It is in {} more region{}; --regions shows all.\n", others,
                            others == 1 ? "" : "s");
    }
    return text;
}

ExitStatus execute(const ExplainCommand& command) {
    ReplayStreams streams;
    RepeatedProgram program(command.run, streams);
    if (program.link_status() != ExitStatus::success) return program.link_status();
    const hosted::SourceMap map(program.linked().program);
    const Extent line = extent_of_line(command, map);

    // Counting changes what the JIT sees, so it has a run of its own.
    Machine counted(program.configuration());
    profile::Census census(counted, map, profile::Census::usual_exact_instructions);
    const ExitStatus status = program.rehearse(counted);
    if (!is_measurable(status)) return status;

    Configuration configuration = program.configuration();
    configuration.jit.explained = line;
    configuration.jit.start_after = 0;  // So that a short test run has code to show
    Machine machine(configuration);
    JitFinder finder;
    machine.set_monitor(&finder);
    program.repeat(
        machine, [] {}, [] {});

    std::string text;
    for (std::uint32_t offset = 0; offset < line.length; offset += 2) {
        const Address address = line.start + offset;
        const jit::Explanation explanation =
            finder.jit != nullptr ? finder.jit->explanation(address) : jit::Explanation{};
        const auto site = census.sites().find(address.value());
        if (site == census.sites().end()) continue;
        text += fmt::format("\n{:06X}  {}\n  Ran {}{:.0f} time{}\n{}", address.value(),
                            hosted::as_instruction(site->second.instruction, machine.cpu().model()),
                            census.is_exact() ? "" : "about ", site->second.count,
                            site->second.count < 1.5 ? "" : "s",
                            describe_explanation(explanation, map, command.shows_regions));
    }
    if (text.empty())
        text = census.is_exact() ? "It never ran, except perhaps under EX.\n"
                                 : "It ran seldom or never, except perhaps under EX.\n";
    write_file("-",
               bytes_of(printable(fmt::format("{}: {}\n{}", map.place(line.start),
                                              map.statement_at(line.start)->line.text, text))));
    return status == ExitStatus::limit_reached ? status : ExitStatus::success;
}

}  // namespace

void declare_explain(Grammar& command) {
    auto& settings = command.settings<ExplainCommand>();
    add_repeated_run_options(command, settings.run);
    const auto store_line = [&settings](const std::string& text) {
        const std::size_t colon = text.rfind(':');
        const auto number = parse_number<unsigned>(std::string_view(text).substr(colon + 1));
        if (!number) throw std::invalid_argument("'" + text + "' is not a line number, or FILE:N");
        settings.file = colon == std::string::npos ? "" : text.substr(0, colon);
        settings.line = *number;
    };
    command.value("--line", "N", store_line, "A line of the first source, or FILE:N").required();
    command.flag("--regions", settings.shows_regions, "Show all of every region that has the line");
    command.examples(
        {"jit360 explain prog.asm --line 17", "jit360 explain main.asm sub.asm --line sub.asm:8"});
    command.check([&settings] {
        const EngineKind engine = settings.run.machine.configuration.engine;
        if (engine != EngineKind::jit && engine != EngineKind::jit_eager) {
            throw std::invalid_argument("explain takes engine jit or jit-eager");
        }
    });
    command.action([&settings] { return execute(settings); });
}

}  // namespace jit360::tools
