// The port that the displays, 3287 printers and Telnet consoles of one machine share. It seats each
// client at a free device of its kind.
#pragma once

#include <cstdint>
#include <functional>
#include <list>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "arch/cpu/input_output.hpp"
#include "devices/display/connection.hpp"

namespace jit360::devices {
namespace tn3270 {

/// A device, as the server sees it.
struct Seat {
    enum class Kind : std::uint8_t { display, printer, console };

    /// `arguments` are a group name or *, an IPv4 address and a mask. Throws DeviceError.
    Seat(IoAddress device, std::span<const std::string> arguments,
         Kind device_kind = Kind::display);

    [[nodiscard]] bool admits(const Connection& connection) const;

    IoAddress address;
    Kind kind;
    std::string group;
    std::uint32_t network = 0;
    std::uint32_t mask = 0;
    std::optional<Connection> client;
};

}  // namespace tn3270

class DisplayServer {
public:
    using Report = std::function<void(const std::string&)>;

    /// `where` is PORT, which means loopback, or HOST:PORT. Throws DeviceError.
    explicit DisplayServer(const std::string& where);

    /// HOST:PORT, with the port that the host chose if 0 was asked for.
    [[nodiscard]] const std::string& name() const { return name_; }

    void add(tn3270::Seat& seat) { seats_.push_back(&seat); }
    void remove(tn3270::Seat& seat) { std::erase(seats_, &seat); }
    [[nodiscard]] bool has_seats() const { return !seats_.empty(); }
    /// One device waits and polls for the server.
    [[nodiscard]] bool is_served_by(const tn3270::Seat& seat) const {
        return seats_.front() == &seat;
    }

    void list_waits(std::vector<HostWait>& waits) const;
    /// `report` hears of the clients that are turned away.
    void poll(const Report& report);

private:
    bool serve(tn3270::Connection& connection, const Report& report);

    Socket listener_;
    std::string name_;
    std::list<tn3270::Connection> arriving_;  ///< The oldest first
    std::vector<tn3270::Seat*> seats_;
};

}  // namespace jit360::devices
