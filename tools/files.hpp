// The files that a command line names as outputs. A failure throws, and names file and cause.
#pragma once

#include <span>
#include <string>

#include "arch/types.hpp"
#include "support/descriptor.hpp"
#include "support/files.hpp"
#include "support/strings.hpp"

namespace jit360::tools {

/// Replaces a regular file in one step, so that a failure leaves it as it was. Devices, pipes and
/// standard output, which "-" also names, are written in place.
void write_file(const std::string& path, std::span<const Byte> contents);

/// Throws now if write_file() is sure to be refused later.
void check_writable(const std::string& path);

/// Whether writing to `output` would replace the file `other`, which need not exist yet.
bool would_replace(const std::string& output, const std::string& other);

/// Throws std::runtime_error if it would.
void check_spares(const std::string& output, const std::string& source);

}  // namespace jit360::tools
