#include "devices/unit_record/carriage.hpp"

#include <algorithm>

#include <array>
#include <utility>
#include "devices/config/words.hpp"
#include "support/strings.hpp"

namespace jit360::devices {

namespace {

/// How the items of a list give the holes.
enum class HoleList : std::uint8_t { lines_in_order, line_and_channels, channel_and_line };

constexpr std::array<std::pair<std::string_view, std::string_view>, 4> named_tapes{{
    {"legacy", "1,7,13,19,25,31,37,43,63,49,55,61"},
    {"fcb2std2", "1,7,13,19,25,31,37,43,49,55,61,63"},
    {"fcb2id1", "1,8,15,22,29,36,43,50,57,64,71,78"},
    {"hardware", "1"},
}};

/// Splits at the commas that are outside parentheses, and drops one enclosing pair of them.
std::vector<std::string_view> items_of_list(std::string_view text) {
    if (text.starts_with('(') && text.ends_with(')')) text = text.substr(1, text.size() - 2);
    std::vector<std::string_view> items;
    int depth = 0;
    for (std::size_t start = 0, at = 0; at <= text.size(); ++at) {
        if (at < text.size() && (text[at] != ',' || depth != 0)) {
            depth += static_cast<int>(text[at] == '(') - static_cast<int>(text[at] == ')');
            continue;
        }
        items.push_back(text.substr(start, at - start));
        start = at + 1;
    }
    return items;
}

std::optional<CarriageTape> punch_tape(std::string_view text, std::size_t lines, HoleList form) {
    CarriageTape tape(lines);
    const auto punch = [&](std::optional<std::uint64_t> line,
                           std::optional<std::uint64_t> channel) {
        if (!line || *line > lines || !channel || *channel < 1 || *channel > last_channel)
            return false;
        if (*line != 0) tape[*line - 1] |= hole_of(*channel);
        return true;
    };
    std::uint64_t position = 0;
    for (const std::string_view item : items_of_list(text)) {
        if (form == HoleList::lines_in_order) {
            if (!punch(parse_number(item), ++position)) return std::nullopt;
            continue;
        }
        const std::size_t mark = item.find_first_of(":=");
        if (mark == std::string_view::npos) return std::nullopt;
        const auto left = parse_number(item.substr(0, mark));
        for (const std::string_view each : items_of_list(item.substr(mark + 1))) {
            const auto right = parse_number(each);
            if (!(form == HoleList::line_and_channels ? punch(left, right) : punch(right, left)))
                return std::nullopt;
        }
    }
    return tape;
}

}  // namespace

std::optional<CarriageTape> parse_carriage_tape(std::string_view text, std::size_t lines) {
    for (const auto& [name, list] : named_tapes) {
        if (!equal_ignoring_case(text, name)) continue;
        CarriageTape tape =
            punch_tape(list, longest_page, HoleList::lines_in_order).value_or(CarriageTape());
        tape.resize(lines);
        return tape;
    }
    // Two digits for the length of the page, and two for the line of each channel.
    if (text.size() == 2 + 2 * last_channel && std::ranges::all_of(text, is_digit)) {
        std::string list(text.substr(2, 2));
        for (std::size_t at = 4; at < text.size(); at += 2)
            list.append(",").append(text.substr(at, 2));
        lines = parse_number(text.substr(0, 2)).value_or(0);
        return lines == 0 ? std::nullopt : punch_tape(list, lines, HoleList::lines_in_order);
    }
    if (text.find_first_of(":=") == std::string_view::npos)
        return punch_tape(text, lines, HoleList::lines_in_order);
    // Version 3 has LINE:CHANNEL, and version 4 the reverse.
    std::optional<CarriageTape> tape = punch_tape(text, lines, HoleList::line_and_channels);
    if (tape || text.find('=') != std::string_view::npos) return tape;
    return punch_tape(text, lines, HoleList::channel_and_line);
}

CarriageTape standard_carriage_tape(std::size_t lines) {
    return parse_carriage_tape("legacy", lines).value_or(CarriageTape(lines));
}

Carriage::Sensed Carriage::space(const CarriageTape& tape, unsigned lines, std::string& text) {
    Sensed sensed;
    for (unsigned count = 0; count < lines; ++count) {
        text += '\n';
        ++line_;
        has_printed_ = false;
        sensed.channel_9 = sensed.channel_9 || (tape[line(tape)] & hole_of(9)) != 0;
        sensed.channel_12 = sensed.channel_12 || (tape[line(tape)] & hole_of(12)) != 0;
    }
    return sensed;
}

bool Carriage::skip(const CarriageTape& tape, unsigned channel, std::string& text) {
    const auto first = static_cast<std::ptrdiff_t>(line(tape)) + (has_printed_ ? 1 : 0);
    const auto is_punched = [&](std::uint16_t holes) { return (holes & hole_of(channel)) != 0; };
    auto hole = std::find_if(tape.begin() + first, tape.end(), is_punched);
    if (hole == tape.end()) hole = std::ranges::find_if(tape, is_punched);
    if (hole == tape.end()) return false;
    const auto target = static_cast<std::size_t>(hole - tape.begin());
    if (target < line_ || (target == line_ && has_printed_)) {
        text += '\f';
        line_ = 0;
    }
    has_printed_ = false;
    text.append(target - line_, '\n');
    line_ = target;
    return true;
}

}  // namespace jit360::devices
