// Decimal numbers in host registers, 15 digits to a register.
#pragma once

#include <cstdint>
#include <optional>

#include "jit/frontend/state/layout.hpp"

namespace jit360::jit::frontend {

constexpr unsigned max_inline_digits = 15;

constexpr std::uint64_t power_of_ten(unsigned exponent) {
    return exponent == 0 ? 1 : 10 * power_of_ten(exponent - 1);
}

constexpr unsigned digits_in(unsigned length) {
    return 2 * length - 1;
}

/// A number stays in the form that produced it, one digit to a nibble or binary. The conversion to
/// the other costs nothing unless its result is used.
class Decimal {
public:
    Decimal() = default;
    static Decimal from_digits(U64 sign, U64 digits) { return {sign, digits, false}; }
    static Decimal from_binary(U64 sign, U64 magnitude) { return {sign, magnitude, true}; }

    /// All ones for minus, even if the number is zero.
    [[nodiscard]] U64 sign() const { return sign_; }
    [[nodiscard]] bool is_known_plus() const { return sign_.constant() == 0; }
    [[nodiscard]] bool is_binary() const { return is_binary_; }
    /// In whichever form it has.
    [[nodiscard]] U64 native() const { return value_; }
    [[nodiscard]] U64 digits() const;
    [[nodiscard]] U64 magnitude() const;
    [[nodiscard]] U64 signed_binary() const { return magnitude().negated_by(sign_); }
    /// The digits and the sign code `plus`, or the next for minus.
    [[nodiscard]] U64 packed(Byte plus) const { return (digits() << 4) + plus - sign_; }

    [[nodiscard]] Condition fits(unsigned digit_count) const;
    [[nodiscard]] Decimal last_digits(unsigned digit_count) const;
    [[nodiscard]] Decimal with_sign(U64 sign) const { return {sign, value_, is_binary_}; }
    [[nodiscard]] Decimal with_zero_plus() const;

private:
    Decimal(U64 sign, U64 value, bool is_binary)
        : sign_(sign), value_(value), is_binary_(is_binary) {}

    U64 sign_;
    U64 value_;
    bool is_binary_ = false;
};

/// Up to 30 digits, in halves of 15. The sign is that of the low half.
struct WideDecimal {
    Decimal high;
    Decimal low;
};

/// Whether every nibble is 9 or less.
Condition are_digits(U64 nibbles);
U64 add_digits(U64 a, U64 b);
/// `a` is not less than `b`.
U64 subtract_digits(U64 a, U64 b);

}  // namespace jit360::jit::frontend
