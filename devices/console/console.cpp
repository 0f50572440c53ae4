#include "devices/console/console.hpp"

#include <array>
#include <utility>
#include "support/unicode.hpp"

#include "devices/display/station.hpp"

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

Console::Console(CodePage page, Paper paper) : page_(page), paper_(std::move(paper)) {}

Console::~Console() = default;

void Console::listen(const DeviceStatement& statement, Site& site) {
    std::span arguments(statement.arguments);
    prompts_ = arguments.empty() || !FileOption(arguments.front()).is("noprompt");
    if (!prompts_) arguments = arguments.subspan(1);
    station_ = std::make_unique<tn3270::Station>(
        tn3270::Seat(statement.address, arguments, tn3270::Seat::Kind::console), site);
}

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
    if (has_client() && station_->client().congested()) return Outcome::waiting();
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
    has_client() ? send_to_client(text) : paper_(text);
    return Outcome::done();
}

Outcome Console::read(Transfer& data) {
    const bool begins = !std::exchange(is_reading_, true);
    if (has_client()) take_client_line();
    if (!line_ && !is_cancelled_) {
        if (begins && prompts_ && has_client()) send_to_client("Enter input:\n");
        return Outcome::waiting();
    }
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
    has_requested_ = false;
}

bool Console::has_client() const {
    return station_ && station_->is_connected();
}

void Console::send_to_client(std::string_view text) {
    std::string lines;
    for (const char character : text)
        lines += character == '\n' ? "\r\n" : std::string(1, character);
    try {
        station_->client().send_text(lines);
    } catch (const tn3270::ClientError& error) {
        station_->drop(error);
        paper_(text);
    }
}

/// Gives the read the next whole line, if there is one.
void Console::take_client_line() {
    std::string& typed = station_->client().typed();
    const std::size_t end = typed.find('\r');
    if (end == std::string::npos || line_) return;
    const std::string line = typed.substr(0, end);
    typed.erase(0, end + 1);
    has_requested_ = false;
    try {
        enter(line);
    } catch (const DeviceError& error) {
        send_to_client(std::string("jit360: ") + error.what() + '\n');
    }
}

void Console::list_waits(std::vector<HostWait>& waits) const {
    if (!station_) return;
    station_->list_waits(waits);
    // A line that was typed ahead needs a request of its own: room to write brings on a poll.
    const bool has_line =
        has_client() && station_->client().typed().find('\r') != std::string::npos;
    if (has_line && !has_requested_) waits.push_back({waits.back().descriptor, true});
}

void Console::poll() {
    if (!station_) return;
    if (station_->poll()) {
        has_requested_ = false;
        raise(UnitStatus::device_end);
    }
    if (!has_client()) return;
    try {
        tn3270::Connection& client = station_->client();
        client.exchange();
        if (client.take_break()) is_reading_ ? cancel() : press_request();
        const bool has_line = client.typed().find('\r') != std::string::npos;
        if (has_line && !std::exchange(has_requested_, true) && !is_reading_) press_request();
    } catch (const tn3270::ClientError& error) {
        station_->drop(error);
    }
}

std::string Console::describe() const {
    const std::string text = is_reading_ ? "console, waiting for a line" : "console";
    return station_ ? text + "; " + station_->describe() : text;
}

}  // namespace jit360::devices
