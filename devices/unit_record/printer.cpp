// The 1403, 1443 and 3211. The print file has the form that Hercules 3.13 gives it.

#include <algorithm>
#include <vector>

#include <bit>
#include "devices/file/option.hpp"
#include "devices/unit_record/output_file.hpp"
#include "devices/unit_record/printer_options.hpp"
#include "devices/unit_record/text_code.hpp"
#include "devices/unit_record/unit_record.hpp"
#include "support/strings.hpp"

namespace jit360::devices {
namespace {

namespace code {
constexpr Byte write_without_spacing = 0x01;
constexpr Byte write_and_skip_to_1 = 0x89;

constexpr Byte read_line_buffer = 0x02;
constexpr Byte diagnostic_write = 0x05;
constexpr Byte check_read = 0x06;
constexpr Byte diagnostic_gate = 0x07;
constexpr Byte read_ucs = 0x0A;
constexpr Byte read_fcb = 0x12;
constexpr Byte unfold = 0x23;
constexpr Byte fold = 0x43;
constexpr Byte load_fcb = 0x63;
constexpr Byte raise_cover = 0x6B;
constexpr Byte block_data_check = 0x73;
constexpr Byte allow_data_check = 0x7B;
constexpr Byte skip_to_channel_0 = 0x83;
constexpr Byte gate_ucs_load = 0xEB;
constexpr Byte load_ucs_and_fold = 0xF3;
constexpr Byte load_ucs = 0xFB;
}  // namespace code

enum class Model : std::uint8_t { ibm1403, ibm1443, ibm3211 };

/// Hercules prints this much, and programs that were written on it rely on more than 132.
constexpr std::size_t longest_print_line = 1500;
constexpr std::size_t print_positions = 132;
constexpr std::size_t fcb_positions = 180;
constexpr Byte fcb_flag = 0x10;  ///< Marks the last line, or in the first asks for 8 to the inch

/// A write is CCCCC001 and an immediate command CCCCC011. C is 000nn to space, or 1nnnn to skip.
struct Motion {
    bool skips = false;
    unsigned amount = 0;  ///< Lines, or the channel
};

std::optional<Motion> motion_of(Byte command) {
    const Motion motion{command >= 0x80, command >> 3U & 0x0FU};
    const bool valid =
        motion.skips ? motion.amount >= 1 && motion.amount <= last_channel : motion.amount <= 3;
    if ((command & 0x05U) != 0x01 || !valid) return std::nullopt;
    return motion;
}

std::string hexadecimal(std::span<const Byte> bytes) {
    constexpr std::string_view digits = "0123456789abcdef";
    std::string text;
    for (const Byte byte : bytes) text += {digits[byte >> 4U], digits[byte & 0x0FU]};
    return text;
}

class Printer final : public UnitRecordDevice {
public:
    Printer(Model model, IoAddress address, Site& site)
        : UnitRecordDevice(address, site, model == Model::ibm3211 ? 6 : 1),
          model_(model),
          code_(site),
          ucs_(model == Model::ibm3211 ? 432 : 240) {}

    void load(std::span<const std::string> arguments, const std::string& folder) override {
        PrinterOptions options = parse_printer_options(arguments);
        if (options.index != 0 && model_ != Model::ibm3211) {
            throw DeviceError("only a 3211 has the option index");
        }
        file_ = options.file.empty() ? nullptr
                : options.is_socket
                    ? OutputFile::listen(options.file, file_)
                    : OutputFile::open(path_in(options.file, folder), options.keep_contents, file_);
        if (file_) file_->start_again(options.keep_contents);
        if (file_) tell(file_->warning());
        // New paper does not empty a buffer that the program loaded.
        if (fcb_was_loaded_ && !options.tape_was_chosen) {
            options.tape = options_.tape;
            options.index = options_.index;
        }
        options_ = std::move(options);
        carriage_ = {};
    }

    void end_chain() override { gate_is_open_ = false; }

    [[nodiscard]] std::string describe() const override {
        if (!file_) return "no file";
        return file_->path() + " (at line " + std::to_string(carriage_.line(options_.tape) + 1) +
               ')';
    }

private:
    [[nodiscard]] bool is_ready() const override { return file_ && file_->is_ready(); }
    [[nodiscard]] OutputSocket* output_socket() const override {
        return file_ ? file_->socket() : nullptr;
    }

    Outcome perform(Command command, Transfer& data) override {
        if (!command.chained) gate_is_open_ = false;
        if (!is_ready()) return not_ready();
        if (const auto motion = motion_of(command.code)) return print(command.code, *motion, data);
        if (model_ == Model::ibm1443) return reject();
        switch (command.code) {
            case code::read_line_buffer: return send_line_buffer(data);
            case code::diagnostic_write: receive_line(data); return Outcome::done();
            case code::check_read: return send_checks(data);
            case code::block_data_check:
            case code::allow_data_check: return Outcome::immediate();
            default: break;
        }
        return model_ == Model::ibm3211 ? control_3211(command.code, data)
                                        : control_1403(command.code, data);
    }

    Outcome control_1403(Byte command, Transfer& data) {
        if (command == code::gate_ucs_load) {
            gate_is_open_ = true;
            return Outcome::immediate();
        }
        const bool loads = command == code::load_ucs || command == code::load_ucs_and_fold;
        if (!loads || !gate_is_open_) return reject();
        folds_ = command == code::load_ucs_and_fold;
        data.receive(ucs_);
        return Outcome::done();
    }

    Outcome control_3211(Byte command, Transfer& data) {
        switch (command) {
            case code::fold:
            case code::unfold: folds_ = command == code::fold; return Outcome::immediate();
            case code::diagnostic_gate: gate_is_open_ = true; return Outcome::immediate();
            case code::raise_cover:
            case code::skip_to_channel_0: return Outcome::immediate();
            case code::load_ucs: data.receive(ucs_); return Outcome::done();
            case code::read_ucs: data.send(ucs_); return Outcome::done();
            case code::load_fcb: return load_fcb(data);
            case code::read_fcb: return gate_is_open_ ? send_fcb(data) : reject();
            default: return reject();
        }
    }

    void receive_line(Transfer& data) {
        line_.resize(longest_print_line);
        line_.resize(data.receive_up_to(line_));
    }

    [[nodiscard]] std::string line_text() const {
        std::string text(std::max(options_.index, 1) - 1, ' ');
        for (const Byte byte : line_) {
            char character = byte == 0 ? ' ' : code_.to_host(byte);
            if (folds_ && character >= 'a' && character <= 'z') character -= 'a' - 'A';
            text += character;
        }
        if (options_.index < 0) text.erase(0, -options_.index);
        erase_trailing_blanks(text);
        return text;
    }

    Outcome print(Byte command, Motion motion, Transfer& data) {
        const bool writes = (command & 0x02U) == 0;
        if (writes) receive_line(data);
        std::string text = writes ? line_text() : "";
        if (writes) tell(code_.hint_for_output(line_));
        // The carriage moves only once the host has taken the text.
        Carriage moved = carriage_;
        UnitStatus status = UnitStatus::none;
        if (options_.raw) {
            text = raw_line(command, text);
        } else {
            if (writes && options_.crlf) text += '\r';
            if (writes) moved.print();
            if (command == code::write_without_spacing || command == code::write_and_skip_to_1) {
                text += '\r';
            }
            status = motion.skips ? skip(moved, motion.amount, writes, text)
                                  : space(moved, motion.amount, text);
        }
        put(text);
        carriage_ = moved;
        return writes ? Outcome::done(status) : Outcome::immediate(status);
    }

    UnitStatus space(Carriage& carriage, unsigned lines, std::string& text) {
        const Carriage::Sensed sensed = carriage.space(options_.tape, lines, text);
        if (!options_.overflow.value_or(options_.tape_was_chosen || fcb_was_loaded_)) {
            return UnitStatus::none;
        }
        return (sensed.channel_9 ? fail(Check::channel_9) : UnitStatus::none) |
               (sensed.channel_12 ? UnitStatus::unit_exception : UnitStatus::none);
    }

    UnitStatus skip(Carriage& carriage, unsigned channel, bool after_write, std::string& text) {
        constexpr Byte line_position_check = 0x10;
        if (carriage.skip(options_.tape, channel, text)) return UnitStatus::none;
        if (!options_.checks_channels) {
            if (!after_write) text += '\n';
            return UnitStatus::none;
        }
        if (model_ == Model::ibm3211) set_sense_byte_1(line_position_check);
        return fail(model_ == Model::ibm3211 ? Check::data : Check::equipment,
                    "the carriage tape has no channel " + std::to_string(channel));
    }

    [[nodiscard]] std::string raw_line(Byte command, const std::string& text) const {
        return hexadecimal({&command, 1}) + text + (options_.crlf ? "\r\n" : "\n");
    }

    void put(const std::string& text) {
        if (text.empty()) return;
        file_->write(text);
        output_succeeded();
    }

    /// The image has a byte for each line, and may start with one that sets the index.
    Outcome load_fcb(Transfer& data) {
        constexpr Byte index_right = 0x80;
        constexpr Byte index_left = 0x40;
        std::vector<Byte> image;
        CarriageTape tape;
        int index = 0;
        bool ended = false;
        for (Byte byte = 0; !ended && tape.size() < fcb_positions;) {
            if (data.receive_up_to({&byte, 1}) == 0) break;
            image.push_back(byte);
            if (image.size() == 1 && (byte & (index_right | index_left)) != 0) {
                if ((byte & index_right) != 0) index = byte & 0x1F;
                continue;
            }
            ended = (byte & fcb_flag) != 0 && !tape.empty();
            tape.push_back(hole_of(byte & 0x0FU));
        }
        if (options_.raw) put(raw_line(code::load_fcb, hexadecimal(image)));
        if (!ended || std::ranges::max(tape) > hole_of(last_channel))
            return Outcome::done(fail(Check::load));
        options_.tape = std::move(tape);
        options_.index = index;
        fcb_was_loaded_ = true;
        return Outcome::done();
    }

    Outcome send_fcb(Transfer& data) const {
        std::vector<Byte> image;
        for (const std::uint16_t holes : options_.tape) {
            image.push_back(holes == 0 ? 0 : static_cast<Byte>(std::countr_zero(holes)));
        }
        image.back() |= fcb_flag;
        image.resize(fcb_positions);
        data.send(image);
        return Outcome::done();
    }

    Outcome send_line_buffer(Transfer& data) const {
        std::vector<Byte> buffer = line_;
        buffer.resize(print_positions, ebcdic_blank);
        data.send(buffer);
        return Outcome::done();
    }

    /// No position is ever in error. Behind the diagnostic gate, a 3211 gives its place in the FCB.
    Outcome send_checks(Transfer& data) const {
        const bool gives_line = model_ == Model::ibm3211 && gate_is_open_;
        const auto line = static_cast<Byte>(carriage_.line(options_.tape) + 1);
        data.send(gives_line ? std::vector{line} : std::vector<Byte>(print_positions));
        return Outcome::done();
    }

    Model model_;
    TextCode code_;
    PrinterOptions options_;
    std::shared_ptr<OutputFile> file_;
    Carriage carriage_;
    std::vector<Byte> line_;
    std::vector<Byte> ucs_;  ///< Kept to be read back: every character prints, whatever it holds
    bool folds_ = false;
    bool fcb_was_loaded_ = false;
    bool gate_is_open_ = false;  ///< Until the end of the channel program
};

}  // namespace

std::unique_ptr<UnitRecordDevice> make_printer(const DeviceStatement& statement, Site& site) {
    const auto make = [&](Model model) {
        return std::make_unique<Printer>(model, statement.address, site);
    };
    if (statement.type == "1403") return make(Model::ibm1403);
    if (statement.type == "1443") return make(Model::ibm1443);
    if (statement.type == "3211") return make(Model::ibm3211);
    return nullptr;
}

}  // namespace jit360::devices
