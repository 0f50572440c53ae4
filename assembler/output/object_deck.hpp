// The OS/360 object deck: 80-byte ESD, TXT, RLD and END cards.
#pragma once

#include <stdexcept>
#include <string_view>
#include <vector>

#include "arch/types.hpp"
#include "assembler/module.hpp"

namespace jit360::assembler {

/// Throws std::runtime_error if the format cannot hold the module, as when an external name is
/// longer than eight characters.
std::vector<Byte> object_deck(const Module& module);

/// Whether the bytes are meant as an object deck, sound or not, rather than as source.
bool is_object_deck(std::string_view bytes);

/// Says which card of a deck is wrong and why, without naming the file.
struct DamagedDeck : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// One module for each END card. Its symbols are its entries, and it has no files or lines. A name
/// that END gives as the entry point becomes an external section unless the module defines it.
/// REP cards are applied. SYM cards are skipped, and cards of text, such as the linkage editor's
/// statements, go to the `punched` of the module that they precede, or else of the last.
std::vector<Module> read_object_deck(std::string_view bytes);

}  // namespace jit360::assembler
