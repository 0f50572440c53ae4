// An operand of DC or DS, or a literal: its subfields, its size and its bytes.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "assembler/assembly/constants/nominal_value.hpp"
#include "assembler/assembly/expression.hpp"

namespace jit360::assembler {

struct ConstantType {
    enum class Family : std::uint8_t { string, fixed, floating, address };

    char letter;
    Family family;
    unsigned implied_length;  ///< For strings, when there is no value to imply one
    unsigned alignment;
    unsigned shortest;
    unsigned longest;
    char extension = 0;  ///< The second letter of a type such as FD
};

struct Constant {
    std::string_view text;  ///< All of it
    const ConstantType* type = nullptr;
    std::uint32_t duplication = 1;
    std::uint32_t explicit_bits = 0;  ///< The length modifier, or zero
    bool has_bit_length = false;
    CodePage code_page = CodePage::cp037;
    Dialect dialect = Dialect::ibm;
    int scale = 0;
    int exponent = 0;
    std::optional<std::int32_t> program_type;
    std::vector<std::string_view> values;
    std::uint32_t length_attribute = 1;
    std::uint64_t bits = 0;  ///< Of all the values, duplicated

    [[nodiscard]] bool is_address() const { return type->family == ConstantType::Family::address; }
    [[nodiscard]] unsigned alignment() const { return explicit_bits == 0 ? type->alignment : 1; }
    [[nodiscard]] std::uint64_t size() const { return (bits + 7) / 8; }
    /// The width of the field that one of the values occupies.
    [[nodiscard]] std::uint32_t bits_of(std::string_view value) const;
    [[nodiscard]] bool refers_to_location_counter() const;
};

enum class ConstantUse : std::uint8_t { constant, storage, literal };

/// Whether the type that comes next has two letters.
bool has_type_extension(const Scanner& scanner);

/// Evaluates the duplication factor and the modifiers, but not the values.
Constant read_constant(Scanner& scanner, Scope& scope, ConstantUse use);

/// The bits of one value, at the left of `bytes`.
struct ConstantField {
    Bytes bytes;
    std::uint32_t bits = 0;
    std::string_view warning;

    /// The low `width` bits of `number`.
    static ConstantField integer(std::int64_t number, std::uint32_t width);

    /// Stores the field `at` bits into `storage`, where the bits must be zero.
    void store(std::span<Byte> storage, std::uint64_t at) const;
};

/// Converts a value of any type that is not an address.
ConstantField convert(const Constant& constant, std::string_view value);

}  // namespace jit360::assembler
