// A device's place on the port that terminals share.
#pragma once

#include <string>
#include <vector>

#include "devices/display/server.hpp"
#include "devices/families.hpp"

namespace jit360::devices::tn3270 {

class Station {
public:
    /// The first opens the port, and the last to go closes it. Throws DeviceError.
    Station(Seat seat, Site& site);
    Station(const Station&) = delete;
    Station& operator=(const Station&) = delete;
    ~Station();

    [[nodiscard]] Seat::Kind kind() const { return seat_.kind; }
    [[nodiscard]] bool is_connected() const { return is_connected_; }
    /// Only while it is connected.
    [[nodiscard]] Connection& client() {
        return *seat_.client;
    }  // NOLINT(bugprone-unchecked-optional-access)
    [[nodiscard]] std::string describe() const;

    void list_waits(std::vector<HostWait>& waits) const;
    /// Serves the port, and returns whether a client has just come. The owner serves the client.
    bool poll();
    /// Tells the operator why, and frees the seat.
    void drop(const ClientError& error);

private:
    [[nodiscard]] DisplayServer& server() const { return *site_.display_server; }

    Site& site_;
    Seat seat_;
    bool is_connected_ = false;  ///< The seat has a client, and poll() has said so
};

}  // namespace jit360::devices::tn3270
