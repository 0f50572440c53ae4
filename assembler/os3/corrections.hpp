// OS/3's source corrections: cards that replace, insert, skip and rearrange a module's lines.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

#include "assembler/module.hpp"

namespace jit360::assembler {

struct BadCorrection : std::runtime_error {
    BadCorrection(std::size_t index, const std::string& message)
        : runtime_error(message), card(index) {}

    std::size_t card;  ///< An index into the lines of the deck
};

/// The module as the deck leaves it, under the deck's name. Each line remembers where it is from.
/// Throws BadCorrection.
SourceFile correct(const SourceFile& module, const SourceFile& deck);

}  // namespace jit360::assembler
