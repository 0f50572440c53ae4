// A profile as tables for a terminal.
#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "support/printable.hpp"
#include "tools/profile/findings.hpp"

namespace jit360::profile {
namespace {

std::size_t widest_place(std::span<const Line> lines) {
    std::size_t width = std::string_view("line").size();
    for (const Line& line : lines) width = std::max(width, line.place.size());
    return width;
}

std::string line_table(const Findings& findings, std::span<const Line> lines) {
    const std::size_t width = widest_place(lines);
    std::string text = fmt::format("{:>7} {:>13} {:>9}  line\n", "time", "instructions", "ns each");
    double rest = 0;
    for (const Line& line : std::span(findings.lines).subspan(lines.size()))
        rest += line.cost.share;
    for (const Line& line : lines) {
        text += fmt::format("{:6.1f}% {:13.0f} {:9.2f}  {:{}}  {}\n", 100 * line.cost.share,
                            line.cost.instructions, findings.nanoseconds_each(line.cost),
                            printable(line.place), width, line.text);
    }
    constexpr double least_shown = 0.0005;
    if (rest >= least_shown) {
        text += fmt::format("{:6.1f}% {:25}{} more lines\n", 100 * rest, "",
                            findings.lines.size() - lines.size());
    }
    if (findings.share_elsewhere >= least_shown) {
        text += fmt::format("{:6.1f}% {:25}on no line\n", 100 * findings.share_elsewhere, "");
    }
    return text;
}

std::string routine_table(const Findings& findings, std::size_t most) {
    std::vector<const Routine*> routines = findings.routines_by_cost();
    if (routines.size() < 2) return {};
    routines.resize(std::min(routines.size(), most));
    std::string text = fmt::format("\n{:>7} {:>13} {:>9} {:>11}  routine\n", "time", "instructions",
                                   "with all", "calls");
    for (const Routine* routine : routines) {
        text += fmt::format("{:6.1f}% {:13.0f} {:8.1f}% {:11.0f}  {}\n", 100 * routine->own.share,
                            routine->own.instructions, 100 * routine->total_share, routine->calls,
                            printable(routine->name));
    }
    return text;
}

std::size_t widest_operand(std::span<const Line> lines) {
    std::size_t width = 0;
    for (const Line& line : lines) {
        for (const DecimalInstruction& instruction : line.decimals) {
            for (const FieldUse& use : instruction.fields) width = std::max(width, use.name.size());
        }
    }
    return width;
}

bool has_overflowed(const Line& line) {
    return std::ranges::any_of(line.decimals, [](const DecimalInstruction& instruction) {
        return std::ranges::any_of(instruction.fields, &FieldUse::has_overflowed);
    });
}

/// For the lines that are shown, and any other that overflowed, in the program's order.
std::string decimal_table(const Findings& findings, std::size_t shown) {
    std::vector<Line> lines;
    for (std::size_t i = 0; i < findings.lines.size(); ++i) {
        const Line& line = findings.lines[i];
        if (!line.decimals.empty() && (i < shown || has_overflowed(line))) lines.push_back(line);
    }
    if (lines.empty()) return {};
    std::ranges::sort(lines, {}, &Line::address);
    const std::size_t width = widest_place(lines);
    const std::size_t name_width = widest_operand(lines);
    std::string text = fmt::format("\n{:{}}  {:{}} bytes  room  held  signs\n", "line", width,
                                   "decimal operand", 19 + name_width);
    for (const Line& line : lines) {
        for (const auto& [op, fields] : line.decimals) {
            for (const FieldUse& use : fields) {
                const bool is_first = &use == &fields.front();
                text += fmt::format("{:{}}  {:6}{:13}{:{}} {:5} {:5} {:5}  {:5}  {}",
                                    is_first ? printable(line.place) : "", width,
                                    is_first ? info(op).mnemonic : "", use.role,
                                    printable(use.name), name_width, use.length, use.capacity,
                                    use.most_digits, use.signs(), use.remark());
                text.erase(text.find_last_not_of(' ') + 1);
                text += '\n';
            }
        }
    }
    return text;
}

}  // namespace

std::string to_text(const Findings& findings, std::size_t most_lines) {
    const std::size_t shown = std::min(most_lines, findings.lines.size());
    std::string text = fmt::format("{} instructions in {:.3f} ms\n\n", findings.instructions,
                                   1000 * findings.timing.seconds);
    text += line_table(findings, std::span(findings.lines).first(shown));
    text += routine_table(findings, most_lines) + decimal_table(findings, shown) + '\n';
    for (const std::string& note : findings.notes()) text += note + '\n';
    return text;
}

}  // namespace jit360::profile
