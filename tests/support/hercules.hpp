// Hercules as a peer, for the tests that compare with it where it is installed.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "arch/types.hpp"

namespace jit360::test {

bool has_hercules();

/// Runs a storage image in S/370 mode to its disabled wait, and returns as much of storage. It
/// works in `folder`. `statements` add to the configuration, MAINSIZE among them. Throws
/// std::runtime_error.
std::vector<Byte> run_on_hercules(const std::string& folder, std::span<const Byte> image,
                                  const std::string& statements);

}  // namespace jit360::test
