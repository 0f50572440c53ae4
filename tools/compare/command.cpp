// jit360 compare: versions of a program, timed in turn until the ratio of their times is known.
#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <ctime>
#include <deque>
#include <numeric>
#include <random>
#include <stdexcept>

#include "tools/bench/repeated_program.hpp"
#include "tools/cli/option_values.hpp"
#include "tools/compare/outputs.hpp"
#include "tools/compare/report.hpp"
#include "tools/files.hpp"
#include "tools/terminal.hpp"

namespace jit360::tools {
namespace {

struct CompareCommand {
    RunCommand run;                   ///< Each of its programs is a contender
    std::vector<std::string> shared;  ///< Linked with each
    std::optional<std::uint64_t> runs;
    std::uint64_t seconds = 5;
    bool json = false;
    bool csv = false;
};

class Contest {
public:
    explicit Contest(const CompareCommand& command) : command_(command) {}

    /// Links each program and runs it once, untimed, to show its messages and take its output.
    ExitStatus rehearse() {
        RunCommand run = command_.run;
        run.source.time = std::time(nullptr);
        std::deque<compare::Outputs> all_outputs;
        for (const std::string& file : command_.run.programs) {
            run.programs = command_.shared;
            run.programs.insert(run.programs.begin(), file);
            RepeatedProgram& program = programs_.emplace_back(run, streams_);
            if (program.link_status() != ExitStatus::success) return program.link_status();

            compare::Outputs& outputs = all_outputs.emplace_back();
            Machine machine(program.configuration());
            outputs.status =
                program.rehearse(machine, &outputs.printed,
                                 [&](const std::string& path) { return outputs.file(path); });
            if (!is_measurable(outputs.status)) return outputs.status;
            contenders_.push_back({.file = file,
                                   .status = outputs.status,
                                   .instructions = machine.statistics().instructions,
                                   .output_difference = all_outputs.front().difference(outputs)});
        }
        return ExitStatus::success;
    }

    const std::vector<compare::Contender>& measure() {
        const auto started = std::chrono::steady_clock::now();
        std::uint64_t goal = command_.runs.value_or(fewest_rounds);
        for (std::uint64_t round = 1;; ++round) {
            if (progress_.is_due()) progress_.show(fmt::format("jit360: round {}", round));
            time_one_round();
            const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - started;
            const bool is_late = !command_.runs && round >= fewest_rounds &&
                                 spent.count() >= static_cast<double>(command_.seconds);
            if (round < goal && !is_late) continue;
            // To stop once a difference shows would find differences that are not there.
            const bool is_precise = update_ratios() <= wanted_uncertainty;
            if (command_.runs || is_late || is_precise || round >= most_rounds) break;
            goal = std::min(round + round / 2, most_rounds);
        }
        progress_.erase();
        return contenders_;
    }

private:
    static constexpr std::uint64_t fewest_rounds = 10;
    static constexpr std::uint64_t most_rounds = 500;
    static constexpr double wanted_uncertainty = 0.01;

    /// In random order, so that no program always runs after another, or in step with the host.
    void time_one_round() {
        std::vector<std::size_t> order(programs_.size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::shuffle(order, random_);
        for (const std::size_t index : order) {
            compare::Contender& contender = contenders_[index];
            Machine machine(programs_[index].configuration());
            double start = 0;
            const ExitStatus status = programs_[index].repeat(
                machine, [&] { start = process_seconds(); },
                [&] { contender.seconds.push_back(process_seconds() - start); });
            const bool must_repeat = machine.cpu().clock_mode() == ClockMode::virtual_time;
            if (!is_measurable(status) ||
                (must_repeat && machine.statistics().instructions != contender.instructions)) {
                throw std::runtime_error(fmt::format(
                    "{} did not run as it had before: has its input changed?", contender.file));
            }
        }
    }

    /// Returns the greatest uncertainty.
    double update_ratios() {
        double uncertainty = 0;
        for (compare::Contender& contender : std::span(contenders_).subspan(1)) {
            contender.ratio = compare::ratio_of(contenders_.front().seconds, contender.seconds);
            uncertainty = std::max(uncertainty, contender.ratio.uncertainty());
        }
        return uncertainty;
    }

    const CompareCommand& command_;
    ReplayStreams streams_;
    std::deque<RepeatedProgram> programs_;
    std::vector<compare::Contender> contenders_;
    std::minstd_rand random_{std::random_device{}()};
    Progress progress_;
};

ExitStatus execute(const CompareCommand& command) {
    Contest contest(command);
    if (const ExitStatus status = contest.rehearse(); status != ExitStatus::success) return status;
    const std::vector<compare::Contender>& contenders = contest.measure();
    const auto format = command.json  ? compare::to_json
                        : command.csv ? compare::to_csv
                                      : compare::to_text;
    write_file("-", bytes_of(format(contenders)));
    const bool was_cut_short =
        std::ranges::count(contenders, ExitStatus::limit_reached, &compare::Contender::status) != 0;
    return was_cut_short ? ExitStatus::limit_reached : ExitStatus::success;
}

}  // namespace

void declare_compare(Grammar& command) {
    auto& settings = command.settings<CompareCommand>();
    add_repeated_run_options(command, settings.run);
    command.find("PROGRAM").describe(
        "Two or more versions, each a source, object deck or job deck");
    command.list("--with", "FILE", settings.shared, "Link this with each of them");
    const Option runs = command.value("--runs", "N", settings.runs, parse_positive_count,
                                      "Of each (default: from 10, as many as the noise needs)");
    command
        .value("--seconds", "N", settings.seconds, parse_count,
               "Settle for a wider range after this long (default 5)")
        .excludes(runs);
    const Option json = command.flag("--json", settings.json, "Print the report as JSON");
    command.flag("--csv", settings.csv, "Print a row of CSV for each program").excludes(json);
    command.examples({"jit360 compare before.asm after.asm",
                      "jit360 compare a.asm b.asm c.asm --with main.asm --dd IN=data.txt --csv"});
    command.check([&settings] {
        if (settings.run.programs.size() < 2) {
            throw std::invalid_argument("two or more programs are required; bench times one");
        }
    });
    command.action([&settings] { return execute(settings); });
}

}  // namespace jit360::tools
