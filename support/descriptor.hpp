// Open POSIX files, on which the other file classes are built.
#pragma once

#include <cerrno>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace jit360 {

/// Owns a file descriptor. A negative number, which a failed open() gives, is no file.
class Descriptor {
public:
    Descriptor() = default;
    explicit Descriptor(int number) : number_(number) {}
    Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
    Descriptor& operator=(Descriptor&& other) noexcept {
        std::swap(number_, other.number_);
        return *this;
    }
    ~Descriptor() { close(); }

    /// A second descriptor for an open file, which shares its position. It is never 0, 1 or 2.
    static Descriptor duplicate(int number);

    [[nodiscard]] int number() const { return number_; }
    [[nodiscard]] bool is_open() const { return number_ >= 0; }
    /// Whether all went well. Some file systems report a full disk only here.
    bool close();

private:
    int number_ = -1;
};

/// The same for all the names of one file.
struct FileIdentity {
    std::uint64_t device;
    std::uint64_t inode;

    auto operator<=>(const FileIdentity&) const = default;
};

std::optional<FileIdentity> identity_of(int descriptor);
std::optional<FileIdentity> identity_of(const std::string& path);

/// Throws a std::system_error that says "cannot `verb` `name`", and why.
[[noreturn]] void throw_cannot(std::string_view verb, std::string_view name, int cause = errno);

/// Repeats a system call for as long as signals interrupt it.
template <typename Call>
auto uninterrupted(Call call) {
    auto result = call();
    while (result < 0 && errno == EINTR) result = call();
    return result;
}

// These two go on after a signal, and wait if the descriptor is a non-blocking one. A failure
// throws as throw_cannot() does.

/// Returns how many bytes were read: 0 at the end of the file.
std::size_t read_some(int descriptor, std::span<std::uint8_t> buffer, std::string_view name);
/// A terminal gets control codes as text, so `bytes` should end with a whole character.
void write_all(int descriptor, std::span<const std::uint8_t> bytes, std::string_view name);

}  // namespace jit360
