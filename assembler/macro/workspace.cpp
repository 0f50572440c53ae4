#include "assembler/macro/workspace.hpp"

#include <fmt/core.h>

#include "assembler/limits.hpp"

namespace jit360::assembler {

void Workspace::charge(std::size_t count) {
    characters += count;
    if (characters <= limit::macro_characters) return;
    throw LimitReached(
        fmt::format("macros and conditional assembly have gone through more than {} MiB of text; "
                    "look for a loop that never ends",
                    limit::macro_characters >> 20));
}

}  // namespace jit360::assembler
