// The twelve operators of OS/3, which ordinary expressions and conditional assembly share.
#pragma once

#include <cstdint>
#include <string_view>

#include "assembler/source/scanner.hpp"

namespace jit360::assembler::os3 {

struct Operator {
    enum class Kind : std::uint8_t {
        shift,
        multiply,
        divide,
        covered_divide,
        add,
        subtract,
        logical_product,
        logical_sum,
        logical_difference,
        equal,
        greater,
        less,
    };

    std::string_view spelling;
    Kind kind;
    int hierarchy;  ///< The higher is done first, and equals from left to right

    [[nodiscard]] bool is_relational() const { return kind >= Kind::equal; }
    /// In 32 bits, which wrap round.
    [[nodiscard]] std::int32_t apply(std::int32_t left, std::int32_t right) const;
};

constexpr int lowest_hierarchy = 1;

/// Takes the operator that comes next, unless its hierarchy is below `lowest`. Null if none.
const Operator* accept_operator(Scanner& scanner, int lowest);

constexpr std::int32_t largest_decimal_term = (1 << 24) - 1;

/// The rightmost 24 bits, of which the first is the sign.
constexpr std::int32_t cut_to_24_bits(std::int32_t number) {
    constexpr std::int32_t sign = 1 << 23;
    return ((number & largest_decimal_term) ^ sign) - sign;
}

}  // namespace jit360::assembler::os3
