// The small value types that every part of the machine speaks in.
#pragma once

#include <compare>
#include <cstdint>

namespace jit360 {

using Byte = std::uint8_t;

/// A 24-bit storage address. Arithmetic on it wraps, as the machine's does.
class Address {
public:
    static constexpr std::uint32_t space = 1U << 24;
    static constexpr std::uint32_t mask = space - 1;

    constexpr Address() = default;
    constexpr explicit Address(std::uint32_t value) : value_(value & mask) {}

    [[nodiscard]] constexpr std::uint32_t value() const { return value_; }
    [[nodiscard]] constexpr bool is_aligned(std::uint32_t size) const { return value_ % size == 0; }

    constexpr Address operator+(std::uint32_t bytes) const { return Address(value_ + bytes); }
    constexpr Address operator-(std::uint32_t bytes) const { return Address(value_ - bytes); }
    /// The distance forward from `origin`, across the wrap if need be.
    constexpr std::uint32_t operator-(Address origin) const {
        return (value_ - origin.value_) & mask;
    }
    constexpr auto operator<=>(const Address&) const = default;

private:
    std::uint32_t value_ = 0;
};

/// Bytes that lie together and do not wrap.
struct Extent {
    Address start;
    std::uint32_t length = 0;

    [[nodiscard]] constexpr std::uint32_t end() const { return start.value() + length; }
    [[nodiscard]] constexpr bool overlaps(Extent other) const {
        return start.value() < other.end() && other.start.value() < end();
    }
    constexpr bool operator==(const Extent&) const = default;
};

/// A four-bit register field of an instruction.
class Register {
public:
    constexpr Register() = default;
    constexpr explicit Register(unsigned number) : number_(number & 15) {}

    [[nodiscard]] constexpr unsigned number() const { return number_; }
    /// As a base, index or branch register, 0 means "none".
    [[nodiscard]] constexpr bool is_zero() const { return number_ == 0; }
    [[nodiscard]] constexpr bool is_even() const { return number_ % 2 == 0; }
    /// The odd register of the pair that this one belongs to.
    [[nodiscard]] constexpr Register odd() const { return Register(number_ | 1U); }
    /// Register 0 follows register 15.
    constexpr Register operator+(unsigned count) const { return Register(number_ + count); }
    constexpr bool operator==(const Register&) const = default;

private:
    unsigned number_ = 0;
};

enum class ProtectionKey : Byte { master = 0 };

/// The four codes, under each name that the manual's tables give them. It fills a word because
/// hosts pass a stored word on to a load faster than a byte.
enum class ConditionCode : std::uint32_t {
    zero = 0,
    negative = 1,
    positive = 2,
    overflow = 3,

    equal = 0,
    low = 1,
    high = 2,

    nonzero = 1,
    mixed = 1,
    ones = 3,
};

/// Whether the mask of a BRANCH ON CONDITION selects this code.
constexpr bool selects(unsigned mask, ConditionCode code) {
    return (mask & (8U >> static_cast<unsigned>(code))) != 0;
}

/// PSW bits 36 to 39: which arithmetic exceptions cause an interruption.
struct ProgramMask {
    Byte bits = 0;

    [[nodiscard]] constexpr bool fixed_point_overflow() const { return (bits & 8) != 0; }
    [[nodiscard]] constexpr bool decimal_overflow() const { return (bits & 4) != 0; }
    [[nodiscard]] constexpr bool exponent_underflow() const { return (bits & 2) != 0; }
    [[nodiscard]] constexpr bool significance() const { return (bits & 1) != 0; }
    constexpr bool operator==(const ProgramMask&) const = default;
};

}  // namespace jit360
