// From the text between a constant's quotes to bytes. Bad text is a Fault.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "arch/ebcdic.hpp"
#include "arch/types.hpp"

namespace jit360::assembler {

using Bytes = std::vector<Byte>;

// These give a value at its implied length.
/// The extension 'A' asks for ASCII, and 'U' for UTF-16.
Bytes character_value(std::string_view text, CodePage page, char extension = 0);
/// For types X and B.
Bytes digit_string_value(char type, std::string_view text);
Bytes packed_value(std::string_view text);
Bytes zoned_value(std::string_view text);

/// The field and the modifiers of a fixed-point or floating-point constant.
struct NumberFormat {
    unsigned bits = 0;
    int scale = 0;
    int exponent = 0;
};

struct FixedValue {
    std::int64_t number = 0;
    bool loses_sign = false;  ///< It fits the field only as an unsigned number
};

FixedValue fixed_value(std::string_view text, const NumberFormat& format);

/// Exactly rounded. The field's bits are at the left of the result.
Bytes floating_value(std::string_view text, const NumberFormat& format);

}  // namespace jit360::assembler
