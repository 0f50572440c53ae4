// What the operator can do, from a script or the keyboard.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "arch/cpu/input_output.hpp"
#include "tools/boot/pattern.hpp"

namespace jit360::tools {

struct Step {
    enum class Verb : std::uint8_t {
        ipl,
        attention,
        expect,
        type,
        cancel,
        wait,
        mount,
        unmount,
        console,
        devices,
        stop,
        start,
        restart,
        reset,
        clear,
        external,
        display,
        alter,
        help,
        quit,
        hercules,  ///< One of its commands; the text is the whole line
    };

    /// What `display` and `alter` concern.
    struct Place {
        enum class Kind : std::uint8_t { state, gpr, fpr, cr, real, logical };

        Kind kind = Kind::state;
        std::optional<std::uint32_t> index{};  ///< A register's number, or an address
    };

    Verb verb = Verb::help;
    std::string origin{};  ///< FILE:LINE; empty for the keyboard
    std::string text{};    ///< All that follows the verb
    IoAddress device{};
    std::vector<std::string> arguments{};  ///< For mount
    Pattern pattern{};
    Place place{};
    std::uint32_t length = 0;   ///< To display
    std::vector<Byte> bytes{};  ///< To alter
    unsigned attempts = 0;      ///< Made so far, at a step that takes time
};

/// Empty for a blank line or a comment. Throws std::invalid_argument.
std::optional<Step> parse_step(std::string_view line);

/// Throws std::runtime_error, naming the line.
std::deque<Step> read_script(const std::string& path);

/// Throws std::invalid_argument.
IoAddress parse_device(std::string_view text);

std::string step_help();

}  // namespace jit360::tools
