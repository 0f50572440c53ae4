// Whole files and their names. A failure throws std::system_error, which names file and cause.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace jit360 {

/// The file's contents, or their first `limit` bytes. It may be a pipe.
std::vector<std::uint8_t> read_file(const std::string& path, std::size_t limit);

/// Replaces a regular file in one step, so that a failure leaves it as it was. A device or a pipe
/// is written in place.
void replace_file(const std::string& path, std::span<const std::uint8_t> contents);

/// The folder that holds the file, with its final slash.
std::string folder_of(const std::string& path);

/// The path without symbolic links, as far as it exists.
std::string resolve_links(const std::string& path);

}  // namespace jit360
