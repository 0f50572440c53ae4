#include "tools/compare/report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <span>

#include "support/printable.hpp"

namespace jit360::compare {
namespace {

constexpr std::string_view host_time_note =
    "These are CPU times of this host under emulation, not those of a mainframe.";

/// A file's name can hold anything.
std::string shown_name(const Contender& contender) {
    return printable(contender.file);
}

std::string times_table(const std::vector<Contender>& contenders) {
    std::string text = fmt::format("{:>11} {:>11} {:>11} {:>14}  program\n", "median ms",
                                   "least ms", "most ms", "instructions");
    for (const Contender& contender : contenders) {
        const auto [least, most] = std::ranges::minmax(contender.seconds);
        text +=
            fmt::format("{:11.3f} {:11.3f} {:11.3f} {:14}  {}\n", 1000 * median(contender.seconds),
                        1000 * least, 1000 * most, contender.instructions, shown_name(contender));
    }
    return text;
}

std::string speed_verdict(const Contender& first, const Contender& other) {
    const Ratio& ratio = other.ratio;
    if (!ratio.is_different) {
        return fmt::format(
            "No difference is shown: {} takes {:.2f} times as long as {} ({:.2f} to "
            "{:.2f}).\n",
            shown_name(first), ratio.value, shown_name(other), ratio.low, ratio.high);
    }
    const Ratio gain =
        ratio.value > 1 ? ratio : Ratio{1 / ratio.value, 1 / ratio.high, 1 / ratio.low};
    return fmt::format("{} is {:.2f} times as fast as {} ({:.2f} to {:.2f}).\n",
                       shown_name(ratio.value > 1 ? other : first), gain.value,
                       shown_name(ratio.value > 1 ? first : other), gain.low, gain.high);
}

bool outputs_agree(const std::vector<Contender>& contenders) {
    return std::ranges::none_of(contenders,
                                [](const Contender& c) { return c.output_difference.has_value(); });
}

/// A spreadsheet would take a name that begins with one of these for a formula.
std::string csv_field(std::string_view text) {
    std::string field = text.find_first_of("=+-@\t\r") == 0 ? "\"./" : "\"";
    for (const char c : text) field.append(c == '"' ? 2 : 1, c);
    return field + '"';
}

}  // namespace

std::string to_text(const std::vector<Contender>& contenders) {
    const Contender& first = contenders.front();
    std::string text = times_table(contenders) + '\n';
    for (const Contender& other : std::span(contenders).subspan(1)) {
        text += speed_verdict(first, other);
        if (!other.output_difference) continue;
        text += fmt::format("The outputs of {} and {} DIFFER, in {}.\n", shown_name(first),
                            shown_name(other), printable(*other.output_difference));
    }
    if (outputs_agree(contenders)) text += "The outputs agree.\n";
    for (const Contender& contender : contenders) {
        if (!contender.is_too_short()) continue;
        text += fmt::format(
            "{} is too short to time: under {:.0f} ms, much of a run is start-up. "
            "Give it more to do.\n",
            shown_name(contender), 1000 * Contender::shortest_seconds);
    }
    const std::size_t runs = first.seconds.size();
    if (runs < Ratio::fewest_telling_rounds) {
        text += fmt::format("No difference can show in fewer than {} runs.\n",
                            Ratio::fewest_telling_rounds);
    }
    return text + fmt::format("\n{} run{} of each, in turn; ranges have {:.0f}% confidence.\n{}\n",
                              runs, runs == 1 ? "" : "s", 100 * Ratio::confidence, host_time_note);
}

std::string to_json(const std::vector<Contender>& contenders) {
    using Json = nlohmann::ordered_json;
    Json programs = Json::array();
    for (const Contender& c : contenders) {
        const auto [least, most] = std::ranges::minmax(c.seconds);
        programs.push_back(
            {{"file", c.file},
             {"exit_status", static_cast<int>(c.status)},
             {"instructions", c.instructions},
             {"cpu_seconds",
              {{"median", median(c.seconds)},
               {"least", least},
               {"most", most},
               {"runs", c.seconds}}},
             {"too_short", c.is_too_short()},
             {"ratio", c.ratio.value},
             {"ratio_low", c.ratio.low},
             {"ratio_high", c.ratio.high},
             {"significant", c.ratio.is_different},
             {"output_difference", c.output_difference ? Json(*c.output_difference) : Json()}});
    }
    const Ratio& ratio = contenders[1].ratio;
    const Json json{{"outputs_agree", outputs_agree(contenders)},
                    {"ratio", ratio.value},
                    {"ratio_low", ratio.low},
                    {"ratio_high", ratio.high},
                    {"confidence", Ratio::confidence},
                    {"significant", ratio.is_different},
                    {"too_short", std::ranges::any_of(contenders, &Contender::is_too_short)},
                    {"runs", contenders.front().seconds.size()},
                    {"note", host_time_note},
                    {"programs", programs}};
    return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string to_csv(const std::vector<Contender>& contenders) {
    std::string text =
        "file,exit_status,instructions,runs,median_seconds,least_seconds,most_seconds,ratio,"
        "ratio_low,ratio_high,significant,too_short,outputs_agree\n";
    for (const Contender& c : contenders) {
        const auto [least, most] = std::ranges::minmax(c.seconds);
        text += fmt::format("{},{},{},{},{:.9f},{:.9f},{:.9f},{:.4f},{:.4f},{:.4f},{},{},{}\n",
                            csv_field(c.file), static_cast<int>(c.status), c.instructions,
                            c.seconds.size(), median(c.seconds), least, most, c.ratio.value,
                            c.ratio.low, c.ratio.high, c.ratio.is_different, c.is_too_short(),
                            !c.output_difference);
    }
    return text;
}

}  // namespace jit360::compare
