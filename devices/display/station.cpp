#include "devices/display/station.hpp"

#include <memory>
#include <utility>

namespace jit360::devices::tn3270 {

Station::Station(Seat seat, Site& site) : site_(site), seat_(std::move(seat)) {
    if (!site.display_server) {
        site.display_server = std::make_shared<DisplayServer>(site.display_port);
        site.tell(seat_.address, "displays listen on " + server().name());
    }
    server().add(seat_);
}

Station::~Station() {
    server().remove(seat_);
    if (!server().has_seats()) site_.display_server.reset();
}

std::string Station::describe() const {
    if (!seat_.client) return "waiting for a client on " + server().name();
    const std::string terminal = seat_.client->terminal();
    return (terminal.empty() ? "a terminal" : terminal) + " connected from " + seat_.client->host();
}

void Station::list_waits(std::vector<HostWait>& waits) const {
    if (server().is_served_by(seat_)) server().list_waits(waits);
    if (!seat_.client) return;
    seat_.client->list_waits(waits);
    // Seated during another device's poll: a socket with room to write brings on our own.
    if (!is_connected_) waits.push_back({waits.back().descriptor, true});
}

bool Station::poll() {
    if (server().is_served_by(seat_)) {
        server().poll([this](const std::string& text) { site_.tell(seat_.address, text); });
    }
    if (!seat_.client || std::exchange(is_connected_, true)) return false;
    site_.tell(seat_.address, describe());
    site_.greet(seat_.address, seat_.client->host());
    return true;
}

void Station::drop(const ClientError& error) {
    site_.tell(seat_.address, "the client at " + client().host() + ' ' + error.what());
    seat_.client.reset();
    is_connected_ = false;
}

}  // namespace jit360::devices::tn3270
