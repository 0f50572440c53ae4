#include "assembler/assembly/constants/nominal_value.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "arch/ebcdic.hpp"
#include "assembler/assembly/constants/natural.hpp"
#include "assembler/limits.hpp"
#include "assembler/source/scanner.hpp"
#include "assembler/source/source_text.hpp"
#include "assembler/source/statement.hpp"

namespace jit360::assembler {
namespace {

/// The digits, as an integer, times ten to the exponent.
struct Decimal {
    bool negative = false;
    Bytes digits;
    int exponent = 0;

    [[nodiscard]] Byte sign_code() const { return negative ? 0xD : 0xC; }

    /// The magnitude times 10**tens * 2**twos, rounded down.
    [[nodiscard]] Natural scaled(int tens, int twos) const {
        Natural number;
        for (const Byte digit : digits) number.multiply_add(10, digit);
        number.scale(exponent + tens, twos);
        return number;
    }
};

[[noreturn]] void reject_digit(const char* at, std::string_view kind) {
    throw Fault(at, fmt::format("{} is not a {} digit", cite({at, 1}), kind));
}

void require_digits(const Bytes& digits, std::string_view text) {
    if (digits.empty()) throw Fault(text, "this value has no digits");
}

void pass_blanks(Scanner& scanner) {
    while (is_blank(scanner.peek())) scanner.take(1);
}

/// Returns whether it was a minus.
bool read_sign(Scanner& scanner) {
    return !scanner.accept('+') && scanner.accept('-');
}

int read_exponent(Scanner& scanner) {
    constexpr int largest = 300;
    const bool negative = read_sign(scanner);
    const std::string_view digits = scanner.digits();
    int exponent = 0;
    if (std::from_chars(digits.begin(), digits.end(), exponent).ec != std::errc{} ||
        exponent > largest) {
        throw Fault(digits, fmt::format("an exponent must be from -{0} to {0}", largest));
    }
    pass_blanks(scanner);
    return negative ? -exponent : exponent;
}

enum class Exponent : std::uint8_t { allowed, forbidden };

Decimal read_decimal(std::string_view text, Exponent exponent) {
    Scanner scanner(text);
    pass_blanks(scanner);
    Decimal decimal;
    decimal.negative = read_sign(scanner);
    for (bool in_fraction = false;; scanner.take(1)) {
        const char c = scanner.peek();
        if (is_digit(c)) {
            decimal.digits.push_back(static_cast<Byte>(c - '0'));
            if (in_fraction) --decimal.exponent;
        } else if (c == '.' && !in_fraction) {
            in_fraction = true;
        } else if (!is_blank(c)) {
            break;
        }
    }
    if (exponent == Exponent::allowed && scanner.accept('E')) {
        decimal.exponent += read_exponent(scanner);
    }
    if (!scanner.done()) reject_digit(scanner.at(), "decimal");
    require_digits(decimal.digits, text);
    if (decimal.digits.size() > limit::digits) {
        throw Fault(text, fmt::format("a number can have at most {} digits", limit::digits));
    }
    return decimal;
}

/// Packs digits of `width` bits each, with zeros at the left to fill the first byte.
Bytes pack(const Bytes& digits, unsigned width) {
    Bytes bytes((digits.size() * width + 7) / 8);
    std::size_t bits_after = digits.size() * width;
    for (const Byte digit : digits) {
        bits_after -= width;
        bytes[bytes.size() - 1 - bits_after / 8] |= static_cast<Byte>(digit << bits_after % 8);
    }
    return bytes;
}

struct Floating {
    int characteristic = 0;
    Uint128 fraction = 0;
};

Floating round_floating(const Decimal& decimal, const NumberFormat& format, int fraction_bits,
                        Place at) {
    if (std::ranges::count(decimal.digits, 0) == std::ssize(decimal.digits)) return {};
    // Room for the whole fraction of the smallest number, and a bit to round by.
    constexpr int point = 512;
    Natural number = decimal.scaled(format.exponent, point);
    int power = (number.bit_width() + 3) / 4 - point / 4 + format.scale;
    if (power >= -65) number.round_off(point + 4 * power - fraction_bits);
    if (number.bit_width() > fraction_bits && power >= -65) {
        number.scale(0, -4);
        ++power;
    }
    if (power < -64) throw Fault(at, "the value is too small for floating point (below 5.4E-79)");
    if (power > 63) throw Fault(at, "the value is too large for floating point (above 7.2E75)");
    return {power + 64, number.low_bits()};
}

}  // namespace

Bytes character_value(std::string_view text, CodePage page, char extension) {
    if (const std::size_t foreign = text.find(substitute); foreign < text.size()) {
        throw Fault(&text[foreign], "this character has no EBCDIC code");
    }
    Bytes bytes;
    bytes.reserve(text.size());
    for (const char c : undouble(text)) {
        if (extension == 'U') bytes.push_back(0);
        const bool is_latin1 = extension == 'A' || extension == 'U';
        bytes.push_back(is_latin1 ? static_cast<Byte>(c) : column_to_ebcdic(c, page));
    }
    return bytes;
}

Bytes digit_string_value(char type, std::string_view text) {
    const std::string_view alphabet = type == 'X' ? "0123456789ABCDEF" : "01";
    Bytes digits;
    digits.reserve(text.size());
    for (const char& c : text) {
        if (is_blank(c)) continue;
        const std::size_t digit = alphabet.find(to_upper(c));
        if (digit >= alphabet.size()) reject_digit(&c, type == 'X' ? "hexadecimal" : "binary");
        digits.push_back(static_cast<Byte>(digit));
    }
    require_digits(digits, text);
    return pack(digits, type == 'X' ? 4 : 1);
}

Bytes packed_value(std::string_view text) {
    Decimal decimal = read_decimal(text, Exponent::forbidden);
    decimal.digits.push_back(decimal.sign_code());
    return pack(decimal.digits, 4);
}

Bytes zoned_value(std::string_view text) {
    const Decimal decimal = read_decimal(text, Exponent::forbidden);
    Bytes bytes;
    for (const Byte digit : decimal.digits) {
        const bool is_last = bytes.size() + 1 == decimal.digits.size();
        bytes.push_back(static_cast<Byte>((is_last ? decimal.sign_code() : 0xF) << 4 | digit));
    }
    return bytes;
}

FixedValue fixed_value(std::string_view text, const NumberFormat& format) {
    const bool is_unsigned = text.size() > 1 && to_upper(text[0]) == 'U' && is_digit(text[1]);
    const Decimal decimal = read_decimal(text.substr(is_unsigned ? 1 : 0), Exponent::allowed);
    Natural number = decimal.scaled(format.exponent, format.scale + 1);
    number.round_off(1);
    const Uint128 magnitude = number.low_bits();
    const Uint128 sign_bit = Uint128{1} << (format.bits - 1);
    if (number.bit_width() > static_cast<int>(format.bits) ||
        (decimal.negative && magnitude > sign_bit)) {
        throw Fault(text, fmt::format("{} does not fit in {} bits", cite(text), format.bits));
    }
    return {static_cast<std::int64_t>(decimal.negative ? -magnitude : magnitude),
            !is_unsigned && !decimal.negative && magnitude >= sign_bit};
}

Bytes floating_value(std::string_view text, const NumberFormat& format) {
    // The second half of an extended number has its own sign and characteristic.
    const int bits = static_cast<int>(format.bits);
    const int fraction_bits = bits - 8 - std::clamp(bits - 64, 0, 8);
    if (fraction_bits < 4 * (format.scale + 1)) {
        throw Fault(text, "the length and scale leave no room for a digit of the fraction");
    }
    const Decimal decimal = read_decimal(text, Exponent::allowed);
    const Floating number = round_floating(decimal, format, fraction_bits, text);
    const Uint128 fraction = number.fraction << (112 - fraction_bits);
    // As in Assembler XF, a zero has no sign.
    const int sign = decimal.negative && fraction != 0 ? 0x80 : 0;
    Bytes bytes{static_cast<Byte>(sign | number.characteristic)};
    for (int shift = 104; shift >= 0; shift -= 8) {
        bytes.push_back(static_cast<Byte>(fraction >> shift));
    }
    const int low_characteristic = fraction == 0 ? 0 : (number.characteristic - 14) & 0x7F;
    bytes.insert(bytes.begin() + 8, static_cast<Byte>(sign | low_characteristic));
    bytes.resize((format.bits + 7) / 8);
    return bytes;
}

}  // namespace jit360::assembler
