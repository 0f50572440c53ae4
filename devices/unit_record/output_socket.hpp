// The port of a printer or a punch with Hercules' option `sockdev`.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "devices/device.hpp"
#include "devices/file/socket.hpp"

namespace jit360::devices {

/// It has one client at a time. What the host had not taken when a client went goes to the next.
class OutputSocket {
public:
    /// `where` is PORT, which means loopback, or HOST:PORT. Throws DeviceError.
    explicit OutputSocket(const std::string& where);

    [[nodiscard]] const std::string& where() const { return where_; }
    /// HOST:PORT, with the port that the host chose if 0 was asked for.
    [[nodiscard]] std::string name() const { return listener_.local_name(); }
    [[nodiscard]] bool has_client() const { return client_.has_value(); }
    /// Whether the client is so far behind that the device should wait for it.
    [[nodiscard]] bool is_congested() const;

    /// Does not block.
    void write(std::string_view text);
    void list_waits(std::vector<HostWait>& waits) const;
    /// Returns whether a client has just come.
    bool poll();
    /// Waits for as long as the client goes on reading. Throws DeviceError if output is left over.
    void drain();

private:
    void send_backlog();

    std::string where_;
    Socket listener_;
    std::optional<Socket> client_;
    std::vector<Byte> backlog_;
};

}  // namespace jit360::devices
