// Fields and instructions, written for people.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "arch/ebcdic.hpp"
#include "arch/isa/instruction.hpp"

namespace jit360::hosted {

std::string as_hex(std::span<const Byte> field);
/// In UTF-8, with a period for each code that has no graphic.
std::string as_characters(std::span<const Byte> field, CodePage page);
/// Whether every code is a letter, digit, blank or mark of ASCII.
bool is_text(std::span<const Byte> field, CodePage page);
/// A signed number of one to eight bytes.
std::int64_t as_binary(std::span<const Byte> field);
// These two are empty unless the digits and the sign are valid.
std::optional<std::string> as_packed(std::span<const Byte> field);
std::optional<std::string> as_zoned(std::span<const Byte> field);
/// A short or long floating-point number. Bytes after the eighth are too small to show.
std::string as_floating(std::span<const Byte> field);

/// Its halfwords, then its mnemonic and operands.
std::string as_instruction(const Instruction& instruction, const Model& model);

}  // namespace jit360::hosted
