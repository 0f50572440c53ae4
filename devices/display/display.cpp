// A 3270 display or a 3287 printer on a local control unit. The screen or the paper is
// in the TN3270 client.
#include <array>
#include <memory>
#include <optional>
#include <utility>

#include "devices/display/data_stream.hpp"
#include "devices/display/station.hpp"
#include "devices/families.hpp"

namespace jit360::devices {
namespace tn3270 {
namespace {

constexpr Byte command_reject = 0x80;
constexpr Byte intervention_required = 0x40;
constexpr unsigned default_size = 24 * 80;

/// By the model in a terminal type such as IBM-3278-4-E.
unsigned alternate_size(const std::string& terminal) {
    constexpr std::size_t model_at = 9;
    switch (terminal.size() > model_at ? terminal[model_at] : '2') {
        case '2': return default_size;
        case '3': return 32 * 80;
        case '4': return 43 * 80;
        case '5': return 27 * 132;
        default: return 1U << 14;
    }
}

class Display final : public Device {
public:
    Display(const DeviceStatement& statement, Seat::Kind kind, Site& site)
        : station_({statement.address, statement.arguments, kind}, site) {}

    Outcome execute(Command command, Transfer& data) override {
        if (command.code == 0x04) return sense(data);
        sense_ = 0;
        if (!command.chained) session_.address.reset();
        try {
            if (station_.is_connected()) return dispatch(command.code, data);
        } catch (const ClientError& error) {
            drop(error);
            begun_command_ = true;
        }
        sense_ = intervention_required;
        return std::exchange(begun_command_, false) ? Outcome::done(UnitStatus::unit_check)
                                                    : Outcome::rejected();
    }

    UnitStatus test() override {
        return station_.is_connected() ? UnitStatus::none : UnitStatus::unit_check;
    }

    void halt() override {
        begun_command_ = false;
        if (session_.reading && !session_.answer) ++session_.unwanted_answers;
        session_.reading = false;
        session_.answer.reset();
    }

    void reset() override {
        halt();
        sense_ = 0;
    }

    void list_waits(std::vector<HostWait>& waits) const override { station_.list_waits(waits); }

    void poll() override {
        if (station_.poll()) raise(UnitStatus::device_end);
        if (!station_.is_connected()) return;
        try {
            for (Record& record : station_.client().exchange()) take(std::move(record));
        } catch (const ClientError& error) {
            drop(error);
        }
    }

    [[nodiscard]] std::string describe() const override { return station_.describe(); }

private:
    /// What lasts as long as one client.
    struct Session {
        unsigned size = default_size;
        BufferAddress address;        ///< Where the last write of this chain ended
        std::optional<Record> input;  ///< What a key sent, while that still matches the screen
        bool reading = false;         ///< The client has been asked for `answer`
        std::optional<Record> answer;
        unsigned unwanted_answers = 0;  ///< To reads that were halted
    };

    Outcome dispatch(Byte code, Transfer& data) {
        begun_command_ = false;
        // clang-format off
        switch (code) {
            case 0x01: return write(RemoteCommand::write, data);
            case 0x05: return write(RemoteCommand::erase_write, data);
            case 0x0D: return write(RemoteCommand::erase_write_alternate, data);
            case 0x0F: return write(RemoteCommand::erase_all_unprotected, data);
            case 0x11:
                if (!station_.client().terminal().ends_with("-E") &&
                    station_.client().terminal() != "IBM-DYNAMIC") break;
                return write(RemoteCommand::write_structured_field, data);
            case 0x02: return read(RemoteCommand::read_buffer, data);
            case 0x06: return read(RemoteCommand::read_modified, data);
            case 0x03:  // No Operation, and the forms of Select
            case 0x0B: case 0x1B: case 0x2B: case 0x3B: case 0x4B: return Outcome::immediate();
            case 0xE4:
                data.send(std::array<Byte, 4>{0xFF, 0x32, 0x74, 0x1D});
                return Outcome::done();
            default: break;
        }
        // clang-format on
        sense_ = command_reject;
        return Outcome::rejected();
    }

    Outcome sense(Transfer& data) {
        const Byte bits =
            std::exchange(sense_, 0) | (station_.is_connected() ? 0 : intervention_required);
        data.send({&bits, 1});
        return Outcome::done();
    }

    Outcome wait() {
        begun_command_ = true;
        return Outcome::waiting();
    }

    Outcome write(RemoteCommand command, Transfer& data) {
        if (station_.client().congested()) return wait();
        constexpr std::size_t longest_write = 65535;
        const bool has_data = command != RemoteCommand::erase_all_unprotected;
        Record record(1 + (has_data ? longest_write : 0), static_cast<Byte>(command));
        if (has_data) record.resize(1 + data.receive_up_to(std::span(record).subspan(1)));
        follow_address(command, record);
        session_.input.reset();
        station_.client().send(record);
        return has_data ? Outcome::done() : Outcome::immediate();
    }

    void follow_address(RemoteCommand command, Record& record) {
        constexpr std::size_t orders_at = 2;  // Behind the command and write control character
        BufferAddress start = std::exchange(session_.address, std::nullopt);
        if (record.size() < orders_at || command == RemoteCommand::write_structured_field) return;
        if (command != RemoteCommand::write) {
            start = 0;
            session_.size = command == RemoteCommand::erase_write
                                ? default_size
                                : alternate_size(station_.client().terminal());
        } else if (start) {
            const auto order = set_buffer_address(*start);
            record.insert(record.begin() + orders_at, order.begin(), order.end());
        }
        session_.address =
            address_after(std::span(record).subspan(orders_at), start, session_.size);
    }

    Outcome read(RemoteCommand command, Transfer& data) {
        if (!session_.reading) {
            std::optional<Record> input = std::exchange(session_.input, std::nullopt);
            if (input && command == RemoteCommand::read_modified) {
                session_.answer = std::move(input);
            } else {
                station_.client().send(std::array{static_cast<Byte>(command)});
            }
            session_.reading = true;
        }
        if (!session_.answer) return wait();
        const BufferAddress start = std::exchange(session_.address, std::nullopt);
        data.send(start.value_or(0) == 0 ? *session_.answer
                                         : starting_at(*start, command, *session_.answer));
        session_.reading = false;
        session_.answer.reset();
        return Outcome::done();
    }

    void take(Record record) {
        if (session_.unwanted_answers != 0) {
            --session_.unwanted_answers;
        } else if (session_.reading && !session_.answer) {
            session_.answer = std::move(record);
        } else if (record.front() != no_attention && station_.kind() == Seat::Kind::display) {
            session_.input = std::move(record);
            raise(UnitStatus::attention);
        }
    }

    void drop(const ClientError& error) {
        station_.drop(error);
        session_ = {};
    }

    Station station_;
    Session session_;
    Byte sense_ = 0;
    bool begun_command_ = false;  ///< Too late to reject it
};

}  // namespace
}  // namespace tn3270

std::unique_ptr<Device> make_display(const DeviceStatement& statement, Site& site) {
    using Kind = tn3270::Seat::Kind;
    if (statement.type == "3287")
        return std::make_unique<tn3270::Display>(statement, Kind::printer, site);
    for (const char* type : {"3270", "3277", "3278"}) {
        if (statement.type == type)
            return std::make_unique<tn3270::Display>(statement, Kind::display, site);
    }
    return nullptr;
}

}  // namespace jit360::devices
