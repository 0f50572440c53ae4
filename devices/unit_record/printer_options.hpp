// What a printer's statement says.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "devices/unit_record/carriage.hpp"

namespace jit360::devices {

struct PrinterOptions {
    std::string file;        ///< Empty for none
    bool is_socket = false;  ///< The file is [HOST:]PORT
    bool crlf = false;
    bool keep_contents = false;
    bool raw = false;             ///< Write each command's code, and leave the carriage alone
    bool checks_channels = true;  ///< A skip to a channel that the tape lacks is a unit check
    /// Whether channels 9 and 12 are signalled. Otherwise only a tape that someone chose does so:
    /// Hercules never does, and programs must break their pages here where they do there.
    std::optional<bool> overflow;
    bool tape_was_chosen = false;
    CarriageTape tape = standard_carriage_tape(66);
    /// The print position of a 3211's first character. If negative, so many characters are dropped.
    int index = 0;
};

/// `arguments` are a file, or `*`, and options. Throws DeviceError.
PrinterOptions parse_printer_options(std::span<const std::string> arguments);

}  // namespace jit360::devices
