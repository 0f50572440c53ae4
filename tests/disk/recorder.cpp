#include "tests/disk/recorder.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>

namespace jit360::test {
namespace {

Recorder* active_recorder = nullptr;

void record_event(int descriptor, FileEvent event) {
    if (active_recorder == nullptr) return;
    std::array<char, PATH_MAX> path{};
    const std::string link = "/proc/self/fd/" + std::to_string(descriptor);
    if (::readlink(link.c_str(), path.data(), path.size() - 1) < 0) return;
    event.name = path.data();
    event.name.erase(0, event.name.rfind('/') + 1);
    // A new file is filled and synced under another name, so it appears whole or not at all.
    if (event.name.ends_with(".new0")) {
        if (event.kind != FileEvent::Kind::sync) return;
        struct stat status {};
        ::fstat(descriptor, &status);
        event = {FileEvent::Kind::create, event.name.substr(0, event.name.size() - 5), 0,
                 std::string(status.st_size, '\0')};
        if (::pread(descriptor, event.bytes.data(), event.bytes.size(), 0) < 0) return;
    }
    active_recorder->events.push_back(std::move(event));
}

}  // namespace

void FileEvent::apply(std::string& contents) const {
    if (kind == Kind::create) contents = bytes;
    if (kind == Kind::resize) contents.resize(offset);
    if (kind != Kind::write) return;
    contents.resize(std::max<std::size_t>(contents.size(), offset + bytes.size()));
    contents.replace(offset, bytes.size(), bytes);
}

Recorder::Recorder() {
    active_recorder = this;
}

Recorder::~Recorder() {
    active_recorder = nullptr;
}

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming): the linker's names
extern "C" {

ssize_t __real_pwrite(int descriptor, const void* bytes, size_t count, off_t offset);
int __real_ftruncate(int descriptor, off_t size);
int __real_flock(int descriptor, int operation);

ssize_t __wrap_pwrite(int descriptor, const void* bytes, size_t count, off_t offset) {
    record_event(descriptor, {FileEvent::Kind::write,
                              {},
                              static_cast<std::uint64_t>(offset),
                              {static_cast<const char*>(bytes), count}});
    return __real_pwrite(descriptor, bytes, count, offset);
}

int __wrap_ftruncate(int descriptor, off_t size) {
    record_event(descriptor, {FileEvent::Kind::resize, {}, static_cast<std::uint64_t>(size)});
    return __real_ftruncate(descriptor, size);
}

int __wrap_fdatasync(int descriptor) {
    record_event(descriptor, {FileEvent::Kind::sync, {}});
    return 0;
}

int __wrap_fsync(int /*folder*/) {
    return 0;
}

int __wrap_flock(int descriptor, int operation) {
    if (active_recorder == nullptr || !active_recorder->refuses_locks)
        return __real_flock(descriptor, operation);
    errno = ENOLCK;
    return -1;
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

}  // namespace jit360::test
