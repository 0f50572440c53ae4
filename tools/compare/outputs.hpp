// All that one run of a program puts out, kept well enough to say where another run departs from
// it.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <streambuf>
#include <string>

#include "tools/exit_status.hpp"

namespace jit360::compare {

/// Keeps the start of what is written to it, and a hash of the whole.
class CapturedStream final : public std::streambuf {
public:
    /// Such as "line 3 of NAME", or nothing if they hold the same.
    [[nodiscard]] std::optional<std::string> departure(const CapturedStream& other,
                                                       const std::string& name) const;

private:
    int_type overflow(int_type character) override;
    std::streamsize xsputn(const char* text, std::streamsize count) override;

    std::string start_;
    std::uint64_t hash_of_rest_ = 1;
};

struct Outputs {
    tools::ExitStatus status = tools::ExitStatus::success;
    CapturedStream printed;
    std::map<std::string, std::shared_ptr<CapturedStream>> files;  ///< By path

    std::shared_ptr<CapturedStream> file(const std::string& path);
    /// The first thing in which they differ, if there is any.
    [[nodiscard]] std::optional<std::string> difference(const Outputs& other) const;
};

}  // namespace jit360::compare
