// Lets input that comes only once, as from a pipe, be read by every run of a program.
#pragma once

#include <memory>
#include <streambuf>
#include <string>
#include <utility>

namespace jit360::hosted {

/// Keeps what has been read, and reads no further than a run asks.
class Recording : public std::enable_shared_from_this<Recording> {
public:
    explicit Recording(std::shared_ptr<std::streambuf> source) : source_(std::move(source)) {}

    /// A stream from the beginning.
    std::shared_ptr<std::streambuf> play();

private:
    class Player;

    std::shared_ptr<std::streambuf> source_;  ///< Null once it has ended
    std::string bytes_;
};

}  // namespace jit360::hosted
