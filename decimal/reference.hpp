// Packed decimal as the manual describes it, one digit at a time.
//
// Every function is pure. Operands that overlap in storage are passed as they were before the
// instruction began, unless a function says otherwise.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "arch/cpu/interruption.hpp"
#include "arch/types.hpp"
#include "decimal/codes.hpp"

namespace jit360::decimal::reference {

/// A big-endian field of 1 to 16 bytes.
using Field = std::span<const Byte>;

struct Result {
    /// The new first operand fills the first `length` bytes. A length of 0 means nothing is stored.
    std::array<Byte, 16> bytes{};
    unsigned length = 0;
    std::optional<ConditionCode> condition_code{};
    /// Decimal overflow is reported whatever the program mask, and comes with a result.
    ProgramInterruption exception = ProgramInterruption::none;

    [[nodiscard]] Field field() const { return {bytes.data(), length}; }
};

Result add(Field first, Field second, Codes codes = {});
Result subtract(Field first, Field second, Codes codes = {});
Result zero_and_add(unsigned length1, Field second, Codes codes = {});
Result compare(Field first, Field second);
Result multiply(Field first, Field second, Codes codes = {});
Result divide(Field first, Field second, Codes codes = {});
/// `shift` is the low six bits of the second-operand address: 32 to 63 shift right.
Result shift_and_round(Field first, unsigned shift, unsigned rounding_digit, Codes codes = {});

/// Whether MP and DP accept these lengths. If not, they cause a specification exception.
constexpr bool are_product_lengths(std::size_t length1, std::size_t length2) {
    return length2 <= 8 && length2 < length1;
}

/// How far the first operand's leftmost byte lies to the right of the second's. These three
/// instructions store each byte before they fetch the next, so overlap shapes the result.
using Offset = std::optional<int>;
Result pack(unsigned length1, Field second, Offset overlap = {});
Result unpack(unsigned length1, Field second, Offset overlap = {}, Codes codes = {});
Result move_with_offset(Field first, Field second, Offset overlap = {});

struct BinaryResult {
    std::optional<std::uint32_t> value{};  ///< The low 32 bits, even if the number needs more
    ProgramInterruption exception = ProgramInterruption::none;
};

/// CVB and CVD, on the doubleword as an integer.
BinaryResult convert_to_binary(std::uint64_t packed);
std::uint64_t convert_to_decimal(std::int32_t binary, Codes codes = {});

/// ED and EDMK, one pattern byte at a time: only editing shows how long the source is.
class Editor {
public:
    explicit Editor(Byte fill, Codes codes = {}) : fill_(fill), codes_(codes) {}

    /// Whether the next source byte must be supplied before `pattern` is edited.
    [[nodiscard]] bool needs_source(Byte pattern) const;
    /// Returns false if the byte's left half is no digit, which is a data exception.
    [[nodiscard]] bool supply(Byte source);
    /// The result byte that replaces the next pattern byte.
    Byte edit(Byte pattern);

    [[nodiscard]] ConditionCode condition_code() const;
    /// The offset in the pattern whose address EDMK leaves in register 1.
    [[nodiscard]] std::optional<unsigned> mark() const { return mark_; }

private:
    Byte edit_digit(bool starts_significance, unsigned offset);

    Byte fill_;
    Codes codes_;
    Byte source_ = 0;
    unsigned digits_left_ = 0;  ///< In `source_`
    bool at_left_digit_ = false;
    bool significance_ = false;
    bool field_is_zero_ = true;
    unsigned edited_ = 0;
    std::optional<unsigned> mark_;
};

struct EditResult {
    std::array<Byte, 256> bytes{};  ///< As many as the pattern has
    ConditionCode condition_code = ConditionCode::zero;
    std::optional<unsigned> mark{};
    unsigned source_length = 0;  ///< Bytes used
    /// Data, or addressing if `source` is too short. The members above then mean nothing.
    ProgramInterruption exception = ProgramInterruption::none;
};

/// A whole ED or EDMK whose operands do not overlap. The pattern has 1 to 256 bytes.
EditResult edit(std::span<const Byte> pattern, std::span<const Byte> source, Codes codes = {});

}  // namespace jit360::decimal::reference
