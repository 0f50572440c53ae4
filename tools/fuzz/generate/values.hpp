// Operand values, crowded towards the edges. Each tends to resemble the last of its type, since
// equality and cancellation never come about by chance.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "arch/isa/instruction_table.hpp"
#include "tools/fuzz/case.hpp"
#include "tools/fuzz/generate/random.hpp"

namespace jit360::fuzz {

class Values {
public:
    /// `wildness` is the percentage of values that are invalid, or likely to cause an exception.
    Values(Random& random, unsigned wildness) : random_(random), wildness_(wildness) {}

    Byte digit_selector = 0x20;  ///< For edit patterns

    bool is_wild() { return random_.percent(wildness_); }

    std::uint32_t word();
    std::uint64_t floating();
    /// The length of a field of characters: 1 to 256.
    unsigned length();

    /// Gives a field a value of its type. A packed number leaves `headroom` bytes of zeros.
    void fill(std::span<Byte> field, Operand type, unsigned headroom = 0);
    void noise(std::span<Byte> field);

    /// Makes these the last word, doubleword and floating-point number.
    void resemble(std::uint64_t pair, std::uint64_t number) {
        pair_ = pair;
        word_ = static_cast<std::uint32_t>(pair >> 32U);
        floating_ = number;
    }

private:
    std::uint32_t fresh_word();
    std::uint64_t fraction();
    unsigned characteristic();
    void choose_digits(unsigned room);
    void packed(std::span<Byte> field, unsigned headroom);
    void zoned(std::span<Byte> field);
    void pattern(std::span<Byte> field);
    void characters(std::span<Byte> field);
    void table(std::span<Byte> field);

    Random& random_;
    unsigned wildness_;
    bool is_unsigned_ = random_.percent(40);  ///< Keeps decimal loops on the JIT's boldest path
    /// Floating-point numbers gather here, so that sums too can overflow and underflow.
    unsigned usual_characteristic_ = is_wild() ? random_.one_of({1U, 1U, 126U}) : 64;

    std::uint32_t word_ = 0;
    std::uint64_t pair_ = 0;
    std::uint64_t floating_ = 0x41100000'00000000;
    std::array<Byte, 32> digits_{};  ///< The units digit first
    Bytes characters_;
};

}  // namespace jit360::fuzz
