#include "devices/console/console.hpp"

#include <array>
#include <utility>
#include "support/unicode.hpp"

namespace jit360::devices {
namespace {

enum Code : Byte {
    write_inquiry = 0x01,
    no_operation = 0x03,
    sense = 0x04,
    write_with_return = 0x09,
    read_inquiry = 0x0A,
    audible_alarm = 0x0B,
};

constexpr Byte command_reject = 0x80;
constexpr Byte new_line = 0x15;
constexpr Byte line_feed = 0x25;

std::vector<Byte> keystrokes(std::string_view line, CodePage page) {
    std::vector<Byte> codes;
    const std::string text = is_utf8(line) ? compose_accents(line) : from_windows_1252(line);
    for (std::string_view rest = text; !rest.empty();) {
        const std::optional<Byte> code = to_ebcdic(take_character(rest), page);
        if (!code) throw DeviceError("the keyboard has only the characters of Latin-1");
        codes.push_back(*code);
    }
    return codes;
}

}  // namespace

bool Console::is_type(std::string_view type) {
    if (type.ends_with("-C")) type.remove_suffix(2);
    return type == "1052" || type == "3215" || type == "3210";
}

void Console::enter(std::string_view line) {
    if (is_reading_) line_ = keystrokes(line, page_);
}

void Console::cancel() {
    is_cancelled_ = is_reading_;
}

Outcome Console::execute(Command command, Transfer& data) {
    const std::array last_sense{std::exchange(sense_, Byte{0})};
    switch (command.code) {
        case write_inquiry: return write(data, false);
        case write_with_return: return write(data, true);
        case read_inquiry: return read(data);
        case no_operation:
        case audible_alarm: return Outcome::immediate();
        case sense:
            sense_ = last_sense[0];
            data.send(last_sense);
            return Outcome::done();
        default: sense_ = command_reject; return Outcome::rejected();
    }
}

Outcome Console::write(Transfer& data, bool returns_carrier) {
    std::string text;
    for (const Byte code : std::span(buffer_).first(data.receive_up_to(buffer_))) {
        if (code == new_line || code == line_feed) {
            text += '\n';
        } else {
            const char32_t character = from_ebcdic(code, page_);
            append_utf8(text, is_control_character(character) ? U' ' : character);
        }
    }
    if (returns_carrier) text += '\n';
    paper_(text);
    return Outcome::done();
}

Outcome Console::read(Transfer& data) {
    is_reading_ = !line_ && !is_cancelled_;
    if (is_reading_) return Outcome::waiting();
    const Outcome outcome =
        Outcome::done(is_cancelled_ ? UnitStatus::unit_exception : UnitStatus::none);
    if (line_) data.send(*line_);
    halt();
    return outcome;
}

void Console::halt() {
    is_reading_ = is_cancelled_ = false;
    line_.reset();
}

void Console::reset() {
    halt();
    sense_ = 0;
}

std::string Console::describe() const {
    return is_reading_ ? "console, waiting for a line" : "console";
}

}  // namespace jit360::devices
