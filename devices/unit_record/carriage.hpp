// A printer's carriage tape or forms control buffer, and the paper's place on it.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "arch/types.hpp"

namespace jit360::devices {

/// For each line of a page, the channels that are punched there: bit N for channel N.
using CarriageTape = std::vector<std::uint16_t>;

constexpr std::uint16_t hole_of(std::uint64_t channel) {
    return static_cast<std::uint16_t>(channel == 0 ? 0U : 1U << channel);
}

constexpr unsigned last_channel = 12;
constexpr std::size_t longest_page = 255;

/// From Hercules' `fcb=` or `cctape=`, in any form of versions 3 and 4: docs/devices.md has them.
/// None if it is none of those, or a line lies beyond a page of so many `lines`.
std::optional<CarriageTape> parse_carriage_tape(std::string_view text, std::size_t lines);
/// Hercules' default, less what lies beyond the page.
CarriageTape standard_carriage_tape(std::size_t lines);

/// Paper motion is text: line feeds, and a form feed for a skip that leaves the page.
class Carriage {
public:
    struct Sensed {
        bool channel_9 = false;
        bool channel_12 = false;
    };

    /// Counted from zero.
    [[nodiscard]] std::size_t line(const CarriageTape& tape) const { return line_ % tape.size(); }

    void print() { has_printed_ = true; }
    Sensed space(const CarriageTape& tape, unsigned lines, std::string& text);
    /// False if the tape lacks the channel.
    bool skip(const CarriageTape& tape, unsigned channel, std::string& text);

private:
    /// Since the last form feed. Spacing alone writes none, so this may lie beyond the page.
    std::size_t line_ = 0;
    /// On the present line. A skip then moves on, even if the paper is at its channel.
    bool has_printed_ = false;
};

}  // namespace jit360::devices
