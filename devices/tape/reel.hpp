// The reels that a device statement or a mount command names, and how each is to be mounted.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string>

#include <vector>
#include "devices/tape/tape_image.hpp"

namespace jit360::devices {

struct Reel {
    std::string path;
    std::optional<TapeFormat> format;
    TapeEncoding encoding;
    bool read_only = false;
    bool seven_track = false;
    std::vector<std::string> notes;       ///< About options that are skipped
    std::uint64_t max_size = 0;           ///< Of the file; zero for no limit
    std::optional<std::uint64_t> margin;  ///< From the end-of-tape marker to max_size

    /// A file that the host will not let us write is opened without a write ring.
    [[nodiscard]] TapeImage open() const;
    [[nodiscard]] bool is_past_marker(std::uint64_t offset) const;
};

struct ReelList {
    std::deque<Reel> reels;
    bool seven_track = false;          ///< Given with the file, or with `*`
    std::vector<std::string> notes{};  ///< For the operator
};

/// `arguments` are a file, `*` for none or `@FILE` for a list, and then options. Relative paths
/// start in `folder`. Throws DeviceError or FileError.
ReelList parse_reels(std::span<const std::string> arguments, const std::string& folder);

}  // namespace jit360::devices
