#include "devices/unit_record/output_socket.hpp"

#include <poll.h>

#include <array>

namespace jit360::devices {

OutputSocket::OutputSocket(const std::string& where)
    : where_(where), listener_(Socket::listen(where, "clients")) {}

bool OutputSocket::is_congested() const {
    constexpr std::size_t congestion = 1U << 16;
    return client_ && backlog_.size() > congestion;
}

void OutputSocket::write(std::string_view text) {
    backlog_.insert(backlog_.end(), text.begin(), text.end());
    send_backlog();
}

void OutputSocket::send_backlog() {
    if (!client_) return;
    // What a client says means nothing, but reading is how we learn that it has gone.
    std::array<Byte, 4096> ignored{};
    const auto count = client_->read(ignored) ? client_->write(backlog_) : std::nullopt;
    if (!count) client_.reset();
    backlog_.erase(backlog_.begin(),
                   backlog_.begin() + static_cast<std::ptrdiff_t>(count.value_or(0)));
}

void OutputSocket::list_waits(std::vector<HostWait>& waits) const {
    waits.push_back({(client_ ? *client_ : listener_).descriptor()});
    if (client_ && !backlog_.empty()) waits.push_back({client_->descriptor(), true});
}

bool OutputSocket::poll() {
    const bool had_client = has_client();
    if (!had_client) client_ = listener_.accept();
    send_backlog();
    return !had_client && has_client();
}

void OutputSocket::drain() {
    constexpr int patience_in_milliseconds = 2000;
    while (client_ && !backlog_.empty()) {
        pollfd room{client_->descriptor(), POLLOUT, 0};
        if (::poll(&room, 1, patience_in_milliseconds) <= 0) break;
        send_backlog();
    }
    if (backlog_.empty()) return;
    throw DeviceError("no client on " + name() + " took the last " +
                      std::to_string(backlog_.size()) + " bytes");
}

}  // namespace jit360::devices
