#include "tools/bench/bench_report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

namespace jit360::tools {
namespace {

using Json = nlohmann::ordered_json;
using Shares = std::span<const InstructionMix::Share>;

constexpr std::size_t mnemonics_shown = 8;

struct Summary {
    double median;
    double least;
    double most;

    explicit Summary(std::vector<double> values) {
        std::ranges::sort(values);
        median = (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
        least = values.front();
        most = values.back();
    }

    [[nodiscard]] double spread() const { return median > 0 ? (most - least) / median : 0; }
};

std::string engine_table(const std::vector<EngineTimes>& engines) {
    std::string text =
        fmt::format("{:9} {:>11} {:>11} {:>11} {:>7} {:>9} {:>8} {:>11}\n", "engine", "median ms",
                    "least ms", "most ms", "spread", "MIPS", "speed", "total ms");
    double slowest = 0;
    for (const EngineTimes& times : engines) {
        slowest = std::max(slowest, Summary(times.cpu_seconds).median);
    }
    for (const EngineTimes& times : engines) {
        const Summary cpu(times.cpu_seconds);
        text += fmt::format("{:9} {:11.3f} {:11.3f} {:11.3f} {:6.1f}% {:9.1f} {:7.2f}x {:11.3f}\n",
                            name(times.engine), 1000 * cpu.median, 1000 * cpu.least,
                            1000 * cpu.most, 100 * cpu.spread(), Summary(times.mips).median,
                            cpu.median > 0 ? slowest / cpu.median : 1,
                            1000 * Summary(times.total_seconds).median);
    }
    return text;
}

std::string mix_table(const InstructionMix& mix) {
    std::string text = fmt::format("instruction mix, {}\n",
                                   mix.is_exact ? "counted exactly" : "estimated by sampling");
    for (const auto& [name, fraction] : mix.classes) {
        std::string words(name);
        std::ranges::replace(words, '_', ' ');
        text += fmt::format("  {:15}{:5.1f}%\n", words, 100 * fraction);
    }
    text += "commonest:";
    for (const auto& [name, fraction] :
         Shares(mix.mnemonics).first(std::min(mix.mnemonics.size(), mnemonics_shown))) {
        text += fmt::format("  {} {:.1f}%", name, 100 * fraction);
    }
    return text + '\n';
}

std::string_view verdict(std::optional<bool> runs_agree) {
    if (!runs_agree) return "not compared, as the clock is real";
    return *runs_agree ? "the same in every run" : "different";
}

Json json_of(const std::vector<double>& seconds) {
    const Summary summary(seconds);
    return {{"median", summary.median},
            {"least", summary.least},
            {"most", summary.most},
            {"spread", summary.spread()},
            {"runs", seconds}};
}

Json json_of(Shares shares) {
    Json object = Json::object();
    for (const auto& [name, fraction] : shares) object[std::string(name)] = fraction;
    return object;
}

}  // namespace

std::string to_text(const BenchReport& report) {
    return fmt::format(
        "instructions: {}\nexit status:  {}\nruns:         {}\nresults:      {}\n\n{}\n{}",
        report.instructions, static_cast<int>(report.status), report.engines.front().mips.size(),
        verdict(report.runs_agree), engine_table(report.engines), mix_table(report.mix));
}

std::string to_json(const BenchReport& report) {
    Json engines = Json::array();
    for (const EngineTimes& times : report.engines) {
        engines.push_back({{"engine", name(times.engine)},
                           {"mips", Summary(times.mips).median},
                           {"cpu_seconds", json_of(times.cpu_seconds)},
                           {"total_seconds", json_of(times.total_seconds)}});
    }
    const Json json{{"files", report.files},
                    {"instructions", report.instructions},
                    {"exit_status", static_cast<int>(report.status)},
                    {"runs_agree", report.runs_agree ? Json(*report.runs_agree) : Json()},
                    {"engines", engines},
                    {"mix",
                     {{"exact", report.mix.is_exact},
                      {"classes", json_of(report.mix.classes)},
                      {"mnemonics", json_of(report.mix.mnemonics)}}}};
    // A file name need not be UTF-8, but JSON must.
    return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace jit360::tools
