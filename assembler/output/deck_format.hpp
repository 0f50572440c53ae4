// What the writer and the reader of object decks share.
#pragma once

#include <cstddef>
#include <cstdint>

#include "arch/types.hpp"

namespace jit360::assembler::deck {

constexpr std::size_t card_length = 80;
constexpr std::size_t name_length = 8;
constexpr std::size_t data_length = 56;
constexpr std::size_t esd_item_length = 16;
constexpr Byte card_mark = 0x02;

enum class EsdType : Byte { sd = 0, ld = 1, er = 2, lr = 3, pc = 4, cm = 5, xd = 6, wx = 10 };

// In the flag byte of a section's ESD item.
constexpr Byte amode_31 = 0x02;
constexpr Byte amode_any = 0x03;
constexpr Byte rmode_any = 0x04;
constexpr Byte read_only = 0x08;

// In the flag byte of an RLD item.
constexpr Byte same_identifiers_follow = 0x01;
constexpr Byte subtract = 0x02;
constexpr Byte relative_halfword = 0x70;
constexpr Byte relative_word = 0x78;

}  // namespace jit360::assembler::deck
