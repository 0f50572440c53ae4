// What lets a program be run again and again with the same input and no visible effect.
#pragma once

#include <cstdint>
#include <istream>
#include <ostream>
#include <streambuf>
#include <string>

namespace jit360::tools {

/// Standard input is read only as far as a program asks, and kept. Output is only hashed.
class ReplayStreams final : private std::streambuf {
public:
    ReplayStreams();

    /// For the next run.
    void rewind();

    std::istream& input() { return input_; }
    std::ostream& output() { return output_; }
    [[nodiscard]] std::uint64_t output_hash() const { return hash_; }

private:
    int_type underflow() override;
    int_type overflow(int_type character) override;
    std::streamsize xsputn(const char* text, std::streamsize count) override;

    std::string recorded_;
    bool at_end_ = false;
    std::uint64_t hash_ = 0;
    std::istream input_{this};
    std::ostream output_{this};
};

/// Discards standard error for as long as it lives.
class Silence {
public:
    Silence();
    ~Silence();
    Silence(const Silence&) = delete;
    Silence& operator=(const Silence&) = delete;

private:
    int saved_;
};

}  // namespace jit360::tools
