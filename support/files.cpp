#include "support/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstdlib>
#include <cstring>
#include <string_view>

#include "support/descriptor.hpp"

namespace jit360 {
namespace {

constexpr std::size_t page_size = 4096;
constexpr mode_t new_file_mode = 0666;

/// Whether a new file can be given this name with nothing lost but the old contents.
bool is_replaceable(const std::string& path) {
    if (path.starts_with("/dev/fd/") || path.starts_with("/proc/")) return false;
    struct stat status {};
    // A name that only lstat() knows is a dangling link.
    if (::stat(path.c_str(), &status) != 0) return ::lstat(path.c_str(), &status) != 0;
    return S_ISREG(status.st_mode) && ::access(folder_of(resolve_links(path)).c_str(), W_OK) == 0;
}

/// The length of the run of pages at the start of `bytes` that are all zero, or that are not.
std::size_t run_of_pages(std::span<const std::uint8_t> bytes, bool zero) {
    static constexpr std::array<std::uint8_t, page_size> zeros{};
    std::size_t length = 0;
    while (length < bytes.size()) {
        const std::size_t size = std::min(page_size, bytes.size() - length);
        if ((std::memcmp(&bytes[length], zeros.data(), size) == 0) != zero) break;
        length += size;
    }
    return length;
}

/// Leaves holes for pages of zeros, which are most of a saved storage.
void write_sparse(int descriptor, std::span<const std::uint8_t> contents, std::string_view name) {
    if (::ftruncate(descriptor, static_cast<off_t>(contents.size())) != 0)
        throw_cannot("write", name);
    while (!contents.empty()) {
        const std::size_t hole = run_of_pages(contents, true);
        const std::size_t data = run_of_pages(contents.subspan(hole), false);
        if (::lseek(descriptor, static_cast<off_t>(hole), SEEK_CUR) < 0)
            throw_cannot("write", name);
        write_all(descriptor, contents.subspan(hole, data), name);
        contents = contents.subspan(hole + data);
    }
}

mode_t mode_for(const std::string& path) {
    if (struct stat old{}; ::stat(path.c_str(), &old) == 0) return old.st_mode & ACCESSPERMS;
    const mode_t mask = ::umask(0);
    ::umask(mask);
    return new_file_mode & ~mask;
}

void write_and_rename(const std::string& path, std::span<const std::uint8_t> contents) {
    const std::string target = resolve_links(path);
    std::string temporary = folder_of(target) + ".jit360-XXXXXX";
    Descriptor file(::mkstemp(temporary.data()));
    if (!file.is_open()) throw_cannot("write", path);
    try {
        write_sparse(file.number(), contents, path);
        ::fchmod(file.number(), mode_for(target));  // Not every file system has modes
        if (!file.close() || ::rename(temporary.c_str(), target.c_str()) != 0)
            throw_cannot("write", path);
    } catch (...) {
        ::unlink(temporary.c_str());
        throw;
    }
}

void write_in_place(const std::string& path, std::span<const std::uint8_t> contents) {
    Descriptor file(::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, new_file_mode));
    if (!file.is_open()) throw_cannot("write", path);
    write_all(file.number(), contents, path);
    if (!file.close()) throw_cannot("write", path);
}

}  // namespace

std::vector<std::uint8_t> read_file(const std::string& path, std::size_t limit) {
    const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
    struct stat status {};
    if (!file.is_open() || ::fstat(file.number(), &status) != 0) throw_cannot("read", path);

    // The size is only a guess: a pipe has none.
    std::vector<std::uint8_t> contents(std::min(status.st_size + page_size, limit));
    std::size_t length = 0;
    while (length < limit) {
        if (length == contents.size()) contents.resize(std::min(2 * length, limit));
        const std::size_t count =
            read_some(file.number(), std::span(contents).subspan(length), path);
        if (count == 0) break;
        length += count;
    }
    contents.resize(length);
    return contents;
}

void replace_file(const std::string& path, std::span<const std::uint8_t> contents) {
    if (is_replaceable(path)) {
        write_and_rename(path, contents);
    } else {
        write_in_place(path, contents);
    }
}

std::string folder_of(const std::string& path) {
    const std::size_t slash = path.rfind('/');
    return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
}

std::string resolve_links(const std::string& path) {
    std::array<char, PATH_MAX> buffer{};
    if (::realpath(path.c_str(), buffer.data()) != nullptr) return buffer.data();
    if (::realpath(folder_of(path).c_str(), buffer.data()) == nullptr) return path;
    return std::string(buffer.data()) + '/' + path.substr(path.rfind('/') + 1);
}

}  // namespace jit360
