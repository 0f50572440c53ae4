// Unsigned integers of any size, with just the operations that exact conversion needs.
#pragma once

#include <cstdint>
#include <vector>

namespace jit360::assembler {

using Uint128 = __uint128_t;

class Natural {
public:
    void multiply_add(std::uint32_t factor, std::uint32_t addend);
    /// Multiplies by 10**tens * 2**twos. Either may be negative; the result is rounded down.
    void scale(int tens, int twos);
    /// Divides by 2**bits, for `bits` above zero, and rounds a half up.
    void round_off(int bits);

    [[nodiscard]] int bit_width() const;
    [[nodiscard]] Uint128 low_bits() const;

private:
    void divide(std::uint32_t divisor);

    std::vector<std::uint32_t> words_;  ///< Least significant first; the last is not zero
};

}  // namespace jit360::assembler
