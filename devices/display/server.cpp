#include "devices/display/server.hpp"

#include <algorithm>
#include <cctype>
#include <utility>

#include "devices/config/words.hpp"
#include "devices/io_address.hpp"

namespace jit360::devices {
namespace tn3270 {
namespace {

std::uint32_t ipv4_argument(const std::string& text) {
    if (const auto address = parse_ipv4(text)) return *address;
    throw DeviceError("'" + text + "' is not an IPv4 address or mask");
}

bool is_group_name(const std::string& name) {
    const auto alphanumeric = [](char c) { return std::isalnum(static_cast<Byte>(c)) != 0; };
    return !name.empty() && name.size() <= 8 && std::ranges::all_of(name, alphanumeric) &&
           !parse_io_address(name);
}

Seat::Kind kind_of_client(const Connection& connection) {
    if (connection.is_plain()) return Seat::Kind::console;
    return connection.terminal().starts_with("IBM-3287") ? Seat::Kind::printer
                                                         : Seat::Kind::display;
}

std::string name_of_kind(Seat::Kind kind) {
    return kind == Seat::Kind::console   ? "console"
           : kind == Seat::Kind::printer ? "printer"
                                         : "display";
}

}  // namespace

Seat::Seat(IoAddress device, std::span<const std::string> arguments, Kind device_kind)
    : address(device), kind(device_kind) {
    if (arguments.size() > 3)
        throw DeviceError("a " + name_of_kind(kind) + " takes only GROUP, ADDRESS and MASK");
    if (!arguments.empty() && arguments[0] != "*") {
        if (!is_group_name(arguments[0])) {
            throw DeviceError("'" + arguments[0] +
                              "' is not a group name: up to 8 letters and digits, and no device "
                              "address");
        }
        group = to_upper(arguments[0]);
    }
    if (arguments.size() < 2) return;
    mask = arguments.size() > 2 ? ipv4_argument(arguments[2]) : ~std::uint32_t{0};
    network = ipv4_argument(arguments[1]) & mask;
}

bool Seat::admits(const Connection& connection) const {
    const auto from = parse_ipv4(connection.host());
    const std::string name = connection.wanted_name();
    return !client && kind == kind_of_client(connection) &&
           (mask == 0 || (from && (*from & mask) == network)) &&
           (name == group || parse_io_address(name) == address);
}

}  // namespace tn3270

DisplayServer::DisplayServer(const std::string& where)
    : listener_(Socket::listen(where, "displays")), name_(listener_.local_name()) {}

void DisplayServer::list_waits(std::vector<HostWait>& waits) const {
    waits.push_back({listener_.descriptor(), false});
    for (const tn3270::Connection& connection : arriving_) connection.list_waits(waits);
}

void DisplayServer::poll(const Report& report) {
    // Clients that connect and then say nothing must not keep others out.
    constexpr std::size_t most_arriving = 32;
    if (auto socket = listener_.accept()) {
        if (arriving_.size() == most_arriving) arriving_.pop_front();
        using Clients = tn3270::Telnet::Clients;
        const bool has_consoles = std::ranges::any_of(seats_, [](const tn3270::Seat* seat) {
            return seat->kind == tn3270::Seat::Kind::console;
        });
        arriving_.emplace_back(std::move(*socket),
                               has_consoles ? Clients::any : Clients::only_3270);
    }
    for (auto next = arriving_.begin(); next != arriving_.end();) {
        next = serve(*next, report) ? arriving_.erase(next) : std::next(next);
    }
}

/// Returns whether the server is done with it.
bool DisplayServer::serve(tn3270::Connection& connection, const Report& report) {
    std::string problem;
    try {
        connection.exchange();
        if (!connection.agreed() && !connection.is_plain()) return false;
        const tn3270::Seat::Kind kind = tn3270::kind_of_client(connection);
        for (tn3270::Seat* seat : seats_) {
            if (!seat->admits(connection)) continue;
            if (kind != tn3270::Seat::Kind::printer) {
                connection.show("jit360 " + tn3270::name_of_kind(kind) + ' ' +
                                to_string(seat->address));
            }
            seat->client = std::move(connection);
            return true;
        }
        const std::string name = connection.wanted_name();
        problem =
            "found no free " + tn3270::name_of_kind(kind) + (name.empty() ? "" : " called " + name);
    } catch (const tn3270::ClientError& error) {
        problem = error.what();
    }
    report("the client at " + connection.host() + ' ' + problem);
    try {
        connection.show("jit360: this client " + problem);
    } catch (const tn3270::ClientError&) {  // NOLINT(bugprone-empty-catch): nobody is left to tell
    }
    return true;
}

}  // namespace jit360::devices
