// EBCDIC code pages. Each has the 256 characters of Latin-1, except that 1140 has € in place of ¤.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "arch/types.hpp"

namespace jit360 {

constexpr Byte ebcdic_blank = 0x40;

/// They differ only in the codes of ! [ ] ^ | and a few characters beyond ASCII.
enum class CodePage : std::uint8_t { cp037, cp500, cp1047, cp1140 };

/// The code page that is called "037" (or "37"), "500", "1047" or "1140".
std::optional<CodePage> find_code_page(std::string_view name);

std::optional<Byte> to_ebcdic(char32_t character, CodePage page);
char32_t from_ebcdic(Byte code, CodePage page);

// Text with one byte to a column is in Latin-1. For code page 1140 its X'A4' is the euro sign, as
// in ISO 8859-15.
Byte column_to_ebcdic(Byte column, CodePage page);
Byte ebcdic_to_column(Byte code, CodePage page);

// In code page 037.
std::optional<Byte> to_ebcdic(char32_t character);
char32_t from_ebcdic(Byte code);

}  // namespace jit360
