#include "support/descriptor.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <system_error>
#include "support/printable.hpp"
#include "support/strings.hpp"

namespace jit360 {
namespace {

/// After a failed transfer: whether to try again, now that the descriptor is ready for `event`.
bool can_retry(int descriptor, short event) {
    if (errno != EAGAIN) return errno == EINTR;
    pollfd request{descriptor, event, 0};
    return ::poll(&request, 1, -1) >= 0 || errno == EINTR;
}

}  // namespace

Descriptor Descriptor::duplicate(int number) {
    return Descriptor(::fcntl(number, F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
}

bool Descriptor::close() {
    return is_open() && ::close(std::exchange(number_, -1)) == 0;
}

std::optional<FileIdentity> identity_of(int descriptor) {
    struct stat status {};
    if (::fstat(descriptor, &status) != 0) return std::nullopt;
    return FileIdentity{status.st_dev, status.st_ino};
}

std::optional<FileIdentity> identity_of(const std::string& path) {
    struct stat status {};
    if (::stat(path.c_str(), &status) != 0) return std::nullopt;
    return FileIdentity{status.st_dev, status.st_ino};
}

void throw_cannot(std::string_view verb, std::string_view name, int cause) {
    throw std::system_error(cause, std::generic_category(),
                            std::string("cannot ").append(verb).append(" ").append(name));
}

std::size_t read_some(int descriptor, std::span<std::uint8_t> buffer, std::string_view name) {
    while (true) {
        const ssize_t count = ::read(descriptor, buffer.data(), buffer.size());
        if (count >= 0) return count;
        if (!can_retry(descriptor, POLLIN)) throw_cannot("read", name);
    }
}

void write_all(int descriptor, std::span<const std::uint8_t> bytes, std::string_view name) {
    std::string shown;
    if (::isatty(descriptor) != 0) {
        shown = printable({reinterpret_cast<const char*>(bytes.data()), bytes.size()},
                          TextLayout::pages);
        bytes = bytes_of(shown);
    }
    while (!bytes.empty()) {
        const ssize_t count = ::write(descriptor, bytes.data(), bytes.size());
        if (count >= 0) {
            bytes = bytes.subspan(count);
        } else if (!can_retry(descriptor, POLLOUT)) {
            throw_cannot("write", name);
        }
    }
}

}  // namespace jit360
