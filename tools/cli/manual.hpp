// The manual page and the shells' completions, written from the grammar of the command line.
#pragma once

#include <string>

#include "tools/cli/grammar.hpp"

namespace jit360::tools {

/// In roff.
std::string manual_page(const Description& jit360);

std::string bash_completion(const Description& jit360);
std::string zsh_completion(const Description& jit360);
std::string fish_completion(const Description& jit360);

}  // namespace jit360::tools
