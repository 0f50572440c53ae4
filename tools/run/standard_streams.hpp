// Standard input and output as a program's card reader and printer.
#pragma once

#include <array>
#include <cstdint>
#include <streambuf>

#include "tools/terminal.hpp"

namespace jit360::tools {

/// A failure throws, with a message. A wait for input that is interrupted throws
/// hosted::Interrupted.
class StandardStreams final : public std::streambuf {
public:
    /// A debugger shares standard input with the program, which must then read no more than it
    /// uses.
    enum class Input : std::uint8_t { own, shared };

    explicit StandardStreams(Input input = Input::own);

    /// On a terminal, and when the program has been silent for a while.
    void show_progress(std::uint64_t instructions);
    void erase_progress() { progress_.erase(); }

private:
    int_type underflow() override;
    int_type overflow(int_type character) override;
    int sync() override;

    Input input_;
    Progress progress_;
    bool is_in_mid_line_ = false;
    std::array<char, 64 << 10U> cards_;
    std::array<char, 64 << 10U> lines_;
};

}  // namespace jit360::tools
