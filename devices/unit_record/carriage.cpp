#include "devices/unit_record/carriage.hpp"

#include <algorithm>

#include "devices/config/words.hpp"

namespace jit360::devices {

std::optional<CarriageTape> parse_carriage_tape(std::string_view text, std::size_t lines) {
    CarriageTape tape(lines);
    const bool in_pairs = text.find(':') != std::string_view::npos;
    for (std::uint64_t position = 1;; ++position) {
        const std::string_view item = text.substr(0, text.find(','));
        const std::size_t colon = item.find(':');
        if (in_pairs && colon == std::string_view::npos) return std::nullopt;
        const auto line = parse_number(item.substr(0, colon));
        const auto channel = in_pairs ? parse_number(item.substr(colon + 1)) : position;
        if (!line || *line > lines || !channel || *channel < 1 || *channel > last_channel) {
            return std::nullopt;
        }
        if (*line != 0) tape[*line - 1] = static_cast<Byte>(*channel);
        if (item.size() == text.size()) return tape;
        text.remove_prefix(item.size() + 1);
    }
}

CarriageTape standard_carriage_tape(std::size_t lines) {
    CarriageTape tape = *parse_carriage_tape("1,7,13,19,25,31,37,43,63,49,55,61", longest_page);
    tape.resize(lines);
    return tape;
}

Carriage::Sensed Carriage::space(const CarriageTape& tape, unsigned lines, std::string& text) {
    Sensed sensed;
    for (unsigned count = 0; count < lines; ++count) {
        text += '\n';
        ++line_;
        has_printed_ = false;
        sensed.channel_9 = sensed.channel_9 || tape[line(tape)] == 9;
        sensed.channel_12 = sensed.channel_12 || tape[line(tape)] == 12;
    }
    return sensed;
}

bool Carriage::skip(const CarriageTape& tape, unsigned channel, std::string& text) {
    const auto first = static_cast<std::ptrdiff_t>(line(tape)) + (has_printed_ ? 1 : 0);
    auto hole = std::find(tape.begin() + first, tape.end(), channel);
    if (hole == tape.end()) hole = std::ranges::find(tape, channel);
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
