// jit360 profile: one run for the counts, plain runs for the time, and sampled runs to share it
// out.
#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <stdexcept>

#include "tools/bench/repeated_program.hpp"
#include "tools/cli/option_values.hpp"
#include "tools/compare/ratio.hpp"
#include "tools/files.hpp"
#include "tools/profile/findings.hpp"

namespace jit360::tools {
namespace {

struct ProfileCommand {
    RunCommand run;
    std::optional<std::string> html;
    std::uint64_t samples = 4000;
    std::uint64_t lines = 20;
    bool is_exact = false;
    bool json = false;
};

/// The CPU time of one more run.
double timed_run(RepeatedProgram& program, profile::TimeSampler* sampler) {
    Configuration configuration = program.configuration();
    configuration.jit.marks_instructions = sampler != nullptr;
    Machine machine(configuration);
    double seconds = 0;
    const auto follow = [&](const Cpu* cpu) {
        if (sampler != nullptr) sampler->follow(cpu);
        seconds = process_seconds() - seconds;
    };
    try {
        const ExitStatus status = program.repeat(
            machine, [&] { follow(&machine.cpu()); }, [&] { follow(nullptr); });
        if (is_measurable(status)) return seconds;
    } catch (...) {
        follow(nullptr);
        throw;
    }
    throw std::runtime_error("the program did not run as it had before: has its input changed?");
}

double plain_seconds(RepeatedProgram& program) {
    constexpr std::size_t most_runs = 9;
    constexpr double enough_seconds = 0.2;
    std::vector<double> runs;
    double sum = 0;
    while (runs.size() < most_runs && sum < enough_seconds)
        sum += runs.emplace_back(timed_run(program, nullptr));
    return compare::median(runs);
}

/// A very short program spends its time being loaded, and may never give the samples.
std::vector<double> sampled_runs(RepeatedProgram& program, profile::TimeSampler& sampler,
                                 std::uint64_t wanted) {
    constexpr double most_seconds_for_a_sample = 0.0004;
    const double end = process_seconds() + most_seconds_for_a_sample * static_cast<double>(wanted);
    std::vector<double> runs;
    do {
        runs.push_back(timed_run(program, &sampler));
    } while (sampler.total() < wanted && process_seconds() < end);
    return runs;
}

ExitStatus execute(const ProfileCommand& command) {
    ReplayStreams streams;
    RepeatedProgram program(command.run, streams);
    if (program.link_status() != ExitStatus::success) return program.link_status();
    if (command.html) {
        check_writable(*command.html);
        program.linked().check_output(*command.html);
    }
    const hosted::Program& image = program.linked().program;
    const hosted::SourceMap map(image);
    Machine machine(program.configuration());
    profile::Census census(
        machine, map,
        command.is_exact ? Machine::no_limit : profile::Census::usual_exact_instructions);
    const ExitStatus status = program.rehearse(machine);
    if (!is_measurable(status)) return status;

    const double seconds = plain_seconds(program);
    profile::TimeSampler sampler({image.origin, image.end - image.origin.value()});
    const std::vector<double> runs = sampled_runs(program, sampler, command.samples);

    profile::Findings findings = combine(census, sampler, map, program.configuration());
    findings.files = command.run.programs;
    findings.engine = name(command.run.machine.configuration.engine);
    findings.instructions = machine.statistics().instructions;
    findings.timing = {seconds, compare::median(runs), runs.size()};
    if (command.html) write_file(*command.html, bytes_of(to_html(findings, image)));
    if (command.html != "-") {
        write_file("-",
                   bytes_of(command.json ? to_json(findings) : to_text(findings, command.lines)));
    }
    return status == ExitStatus::limit_reached ? status : ExitStatus::success;
}

}  // namespace

void declare_profile(Grammar& command) {
    auto& settings = command.settings<ProfileCommand>();
    add_repeated_run_options(command, settings.run);
    command.text("--html", "FILE", settings.html, "Write a page with the source shaded by cost");
    command.flag("--json", settings.json, "Print the whole profile as JSON");
    command.value("--lines", "N", settings.lines, parse_positive_count,
                  "Show so many of the costliest lines (default 20)");
    command.value("--samples", "N", settings.samples, parse_positive_count,
                  "Repeat a short program until there are so many (default 4000)");
    command.flag("--exact", settings.is_exact,
                 "See every instruction and decimal field, however long that takes");
    command.examples({"jit360 profile prog.asm",
                      "jit360 profile billing.asm --dd METERS=meters.txt --html profile.html"});
    command.check([&settings] {
        if (settings.run.machine.configuration.engine == EngineKind::verify) {
            throw std::invalid_argument("verify runs two engines at once; profile one of them");
        }
        if (settings.json && settings.html == "-") {
            throw std::invalid_argument("--json and --html cannot both have standard output");
        }
    });
    command.action([&settings] { return execute(settings); });
}

}  // namespace jit360::tools
