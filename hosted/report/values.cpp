#include "hosted/report/values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "arch/big_endian.hpp"
#include "arch/isa/disassembler.hpp"
#include "support/unicode.hpp"

namespace jit360::hosted {
namespace {

/// `digits` and `sign` are hexadecimal digits.
std::optional<std::string> signed_decimal(std::string digits, char sign) {
    if (sign < 'A' || digits.find_first_of("ABCDEF") != std::string::npos) return std::nullopt;
    digits.erase(0, std::min(digits.find_first_not_of('0'), digits.size() - 1));
    return sign == 'B' || sign == 'D' ? '-' + digits : digits;
}

bool is_ascii_graphic(char32_t character) {
    return character >= U' ' && character <= U'~';
}

}  // namespace

std::string as_hex(std::span<const Byte> field) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    std::string text;
    for (const Byte byte : field) text += {digits[byte >> 4U], digits[byte & 15U]};
    return text;
}

std::string as_characters(std::span<const Byte> field, CodePage page) {
    constexpr char32_t soft_hyphen = 0xAD;
    std::string text;
    for (const Byte code : field) {
        const char32_t c = from_ebcdic(code, page);
        if (c > 0xA0 && c != soft_hyphen) {
            append_utf8(text, c);
        } else {
            text += is_ascii_graphic(c) ? static_cast<char>(c) : '.';
        }
    }
    return text;
}

bool is_text(std::span<const Byte> field, CodePage page) {
    return std::ranges::all_of(
        field, [&](Byte code) { return is_ascii_graphic(from_ebcdic(code, page)); });
}

std::int64_t as_binary(std::span<const Byte> field) {
    std::uint64_t value = field.front() >= 0x80 ? ~std::uint64_t{0} : 0;
    for (const Byte byte : field) value = value << 8U | byte;
    return static_cast<std::int64_t>(value);
}

std::optional<std::string> as_packed(std::span<const Byte> field) {
    const std::string digits = as_hex(field);
    return signed_decimal(digits.substr(0, digits.size() - 1), digits.back());
}

std::optional<std::string> as_zoned(std::span<const Byte> field) {
    const std::string halves = as_hex(field);
    std::string digits;
    for (std::size_t at = 0; at < halves.size(); at += 2) {
        if (halves[at] != 'F' && at + 2 < halves.size()) return std::nullopt;
        digits += halves[at + 1];
    }
    return signed_decimal(digits, halves[halves.size() - 2]);
}

std::string as_floating(std::span<const Byte> field) {
    const std::span<const Byte> digits =
        field.subspan(1, std::min<std::size_t>(field.size() - 1, 7));
    std::uint64_t fraction = 0;
    for (const Byte byte : digits) fraction = fraction << 8U | byte;
    const int exponent = 4 * ((field[0] & 0x7F) - 64) - 8 * static_cast<int>(digits.size());
    const double magnitude = std::ldexp(static_cast<double>(fraction), exponent);
    const double value = field[0] >= 0x80 ? -magnitude : magnitude;
    return field.size() <= 4 ? fmt::format("{:.7g}", value) : fmt::format("{}", value);
}

std::string as_instruction(const Instruction& instruction, const Model& model) {
    std::string code;
    for (unsigned at = 0; at < instruction.length(); at += 2) {
        code += fmt::format("{:04X} ", load_big_endian<std::uint16_t>(&instruction.bytes[at]));
    }
    return fmt::format("{:16}{}", code, isa::disassemble(instruction, model));
}

}  // namespace jit360::hosted
