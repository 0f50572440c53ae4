// A profile as tables for a terminal.
#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "assembler/source/source_text.hpp"
#include "tools/profile/findings.hpp"

namespace jit360::profile {
namespace {

/// File names, and names from an object deck, can hold anything.
std::string printable_name(std::string_view name) {
    return assembler::display(assembler::to_columns(name));
}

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
                            printable_name(line.place), width, line.text);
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
                            printable_name(routine->name));
    }
    return text;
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
    std::string text = fmt::format("\n{:{}}  {:19}{:16} bytes  room  held  signs\n", "line", width,
                                   "decimal operand", "");
    for (const Line& line : lines) {
        for (const auto& [op, fields] : line.decimals) {
            for (const FieldUse& use : fields) {
                const bool is_first = &use == &fields.front();
                text += fmt::format("{:{}}  {:6}{:13}{:16} {:5} {:5} {:5}  {:5}  {}",
                                    is_first ? printable_name(line.place) : "", width,
                                    is_first ? info(op).mnemonic : "", use.role,
                                    printable_name(use.name), use.length, use.capacity,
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
