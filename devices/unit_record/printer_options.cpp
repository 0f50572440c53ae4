#include "devices/unit_record/printer_options.hpp"

#include "devices/file/option.hpp"
#include "support/strings.hpp"

namespace jit360::devices {
namespace {

/// Hercules accepts these, and they make no difference to its file either.
bool is_ignored_by_printer(const FileOption& option) {
    if (option.sets("lpi") && option.value() != "6" && option.value() != "8") {
        throw option.error("needs 6 or 8");
    }
    return option.sets("lpi") || option.is("browse") || option.is("print") ||
           option.is("optbrowse") || option.is("optprint");
}

}  // namespace

PrinterOptions parse_printer_options(std::span<const std::string> arguments) {
    PrinterOptions result;
    if (arguments.empty()) return result;
    if (arguments[0] != "*") result.file = arguments[0];
    std::optional<FileOption> fcb;
    for (const std::string& argument : arguments.subspan(1)) {
        const FileOption option(argument);
        if (option.is("crlf")) {
            result.crlf = true;
        } else if (option.is("noclear") || option.is("append")) {
            result.keep_contents = true;
        } else if (option.is("sockdev")) {
            result.is_socket = true;
        } else if (option.is("rawcc")) {
            result.raw = true;
        } else if (option.is("fcbcheck") || option.is("nofcbcheck")) {
            result.checks_channels = option.is("fcbcheck");
        } else if (option.is("overflow") || option.is("nooverflow")) {
            result.overflow = option.is("overflow");
        } else if (option.sets("fcb") || option.sets("cctape")) {
            fcb = option;
        } else if (option.sets("lpp")) {
            result.tape = standard_carriage_tape(option.number(1, longest_page));
        } else if (option.sets("index")) {
            const std::optional<int> index =
                parse_number<int>(option.value().substr(option.value().starts_with('+') ? 1 : 0));
            if (!index || *index < -31 || *index > 31)
                throw option.error("needs a number from -31 to 31");
            result.index = *index;
        } else if (!is_ignored_by_printer(option)) {
            throw option.error("is not one that a printer has");
        }
    }
    if (fcb) {
        const auto tape = parse_carriage_tape(fcb->value(), result.tape.size());
        if (!tape) {
            throw fcb->error(
                "needs the lines of channels 1 to 12, or pairs LINE:CHANNEL, on a page of " +
                std::to_string(result.tape.size()) + " lines");
        }
        result.tape = *tape;
        result.tape_was_chosen = true;
    }
    return result;
}

}  // namespace jit360::devices
