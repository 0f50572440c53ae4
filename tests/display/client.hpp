// A client on a loopback port of the test's own, and the serving of the devices behind it.
#pragma once

#include <arpa/inet.h>
#include <gtest/gtest.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <functional>
#include <memory>

#include "devices/device.hpp"
#include "tests/support/hex.hpp"

namespace jit360::test {

class Client {
public:
    explicit Client(std::uint16_t port) : descriptor_(::socket(AF_INET, SOCK_STREAM, 0)) {
        const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
        EXPECT_EQ(
            ::connect(descriptor_, reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
    }
    Client(const Client&) = delete;
    Client& operator=(const Client&) = delete;
    ~Client() { hang_up(); }

    void hang_up() {
        if (descriptor_ >= 0) ::close(std::exchange(descriptor_, -1));
    }
    void send(std::span<const Byte> bytes) const {
        ::send(descriptor_, bytes.data(), bytes.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
    }
    void send(std::string_view hex) const { send(from_hex(hex)); }
    /// Adds what has come to `received`. Returns false once the server has hung up.
    bool read() {
        std::array<Byte, 65536> bytes{};
        const ssize_t count = ::recv(descriptor_, bytes.data(), bytes.size(), MSG_DONTWAIT);
        if (count > 0) received.insert(received.end(), bytes.begin(), bytes.begin() + count);
        return count > 0 || (count < 0 && errno == EAGAIN);
    }

    std::vector<Byte> received;

private:
    int descriptor_;
};

/// Polls the devices as a machine does: only when a descriptor that they list is ready.
inline void serve_devices(const std::vector<std::unique_ptr<devices::Device>>& all,
                          const std::string& log, const std::function<bool()>& done) {
    using devices::HostWait;
    for (int round = 0; !done(); ++round) {
        ASSERT_LT(round, 20000) << log;
        std::vector<HostWait> waits;
        for (const auto& device : all) device->list_waits(waits);
        std::vector<pollfd> polled(waits.size());
        std::ranges::transform(waits, polled.begin(), [](HostWait wait) {
            return pollfd{wait.descriptor, wait.for_writing ? short{POLLOUT} : short{POLLIN}, 0};
        });
        if (::poll(polled.data(), polled.size(), 1) <= 0) continue;
        // Last first, so that a device is seated only after it has had its turn.
        for (std::size_t left = all.size(); left != 0; --left) all[left - 1]->poll();
    }
}

}  // namespace jit360::test
