#include "assembler/assembly/constants/natural.hpp"

#include <algorithm>
#include <bit>

namespace jit360::assembler {

void Natural::multiply_add(std::uint32_t factor, std::uint32_t addend) {
    std::uint64_t carry = addend;
    for (std::uint32_t& word : words_) {
        carry += std::uint64_t{word} * factor;
        word = static_cast<std::uint32_t>(carry);
        carry >>= 32;
    }
    if (carry != 0) words_.push_back(static_cast<std::uint32_t>(carry));
}

void Natural::divide(std::uint32_t divisor) {
    std::uint64_t remainder = 0;
    for (std::size_t i = words_.size(); i-- > 0;) {
        remainder = remainder << 32 | words_[i];
        words_[i] = static_cast<std::uint32_t>(remainder / divisor);
        remainder %= divisor;
    }
    if (!words_.empty() && words_.back() == 0) words_.pop_back();
}

// Rounding down at each division equals rounding down once, provided the products come first.
void Natural::scale(int tens, int twos) {
    constexpr int stride = 31;
    for (int left = tens; left > 0; --left) multiply_add(10, 0);
    for (int left = twos; left > 0; left -= stride) multiply_add(1U << std::min(left, stride), 0);
    for (int left = -twos; left > 0; left -= stride) divide(1U << std::min(left, stride));
    for (int left = -tens; left > 0; --left) divide(10);
}

void Natural::round_off(int bits) {
    scale(0, 1 - bits);
    multiply_add(1, 1);
    divide(2);
}

int Natural::bit_width() const {
    if (words_.empty()) return 0;
    return static_cast<int>(32 * words_.size()) - std::countl_zero(words_.back());
}

Uint128 Natural::low_bits() const {
    Uint128 bits = 0;
    for (std::size_t i = words_.size(); i-- > 0;) bits = bits << 32 | words_[i];
    return bits;
}

}  // namespace jit360::assembler
