#include "tools/bench/replay.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>

#include "tools/files.hpp"

namespace jit360::tools {
namespace {

// FNV-1a
constexpr std::uint64_t hash_basis = 0xCBF29CE484222325;
constexpr std::uint64_t hash_prime = 0x100000001B3;

}  // namespace

ReplayStreams::ReplayStreams() {
    input_.exceptions(std::ios::badbit);
    output_.exceptions(std::ios::badbit);
    rewind();
}

void ReplayStreams::rewind() {
    setg(recorded_.data(), recorded_.data(), recorded_.data() + recorded_.size());
    input_.clear();
    hash_ = hash_basis;
}

std::streambuf::int_type ReplayStreams::underflow() {
    std::array<Byte, 64 << 10U> block;
    const std::size_t count = at_end_ ? 0 : read_some(STDIN_FILENO, block, "standard input");
    at_end_ = count == 0;
    if (at_end_) return traits_type::eof();

    recorded_.append(reinterpret_cast<const char*>(block.data()), count);
    char* end = recorded_.data() + recorded_.size();
    setg(recorded_.data(), end - count, end);
    return block[0];
}

std::streambuf::int_type ReplayStreams::overflow(int_type character) {
    if (character == traits_type::eof()) return 0;
    const char text = traits_type::to_char_type(character);
    xsputn(&text, 1);
    return character;
}

std::streamsize ReplayStreams::xsputn(const char* text, std::streamsize count) {
    for (const Byte byte : bytes_of({text, text + count})) hash_ = (hash_ ^ byte) * hash_prime;
    return count;
}

// If a descriptor cannot be had, messages are merely repeated.
Silence::Silence() : saved_(::fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)) {
    if (saved_ < 0) return;
    if (const int sink = ::open("/dev/null", O_WRONLY | O_CLOEXEC); sink >= 0) {
        ::dup2(sink, STDERR_FILENO);
        ::close(sink);
    }
}

Silence::~Silence() {
    if (saved_ < 0) return;
    ::dup2(saved_, STDERR_FILENO);
    ::close(saved_);
}

}  // namespace jit360::tools
