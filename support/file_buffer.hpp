// An open file as a stream buffer. Every failure throws, with a message that names file and cause.
#pragma once

#include <array>
#include <streambuf>
#include <string>

#include "support/descriptor.hpp"

namespace jit360 {

/// It is read or written, never both. What has not been flushed when it ends is lost.
class FileBuffer final : public std::streambuf {
public:
    /// `name` is for messages.
    FileBuffer(Descriptor file, std::string name);

    [[nodiscard]] int descriptor() const { return file_.number(); }

private:
    int_type underflow() override;
    int_type overflow(int_type character) override;
    int sync() override;

    Descriptor file_;
    std::string name_;
    std::array<char, 64 << 10U> buffer_;
};

}  // namespace jit360
