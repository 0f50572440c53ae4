// A decimal instruction that is about to run, and the numbers in its fields.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>

#include "arch/cpu/cpu.hpp"
#include "hosted/report/source_map.hpp"

namespace jit360::tools {

/// For a program under the built-in supervisor, whose addresses are absolute.
struct DecimalStep {
    Op op = Op::AP;
    Address address;  ///< Of the instruction; under EX, of the subject
    Instruction instruction;
    /// An operand that is no field has no length. The source of an edit reaches to its first sign,
    /// and has no length if it has none.
    std::array<Extent, 2> fields{};

    /// What the source calls the field, or else its label or address.
    [[nodiscard]] std::string name(std::size_t field, const Cpu& cpu,
                                   const hosted::SourceMap& map) const;
    /// Afterwards: whether digits were lost.
    [[nodiscard]] bool overflowed(const Cpu& cpu) const;
};

/// `next` is the instruction at the PSW. Empty unless it, or its subject, is a decimal instruction
/// whose fields exist.
std::optional<DecimalStep> decimal_step(const Cpu& cpu, const Instruction& next);

inline std::span<const Byte> contents_of(const Cpu& cpu, Extent field) {
    return cpu.storage().bytes().subspan(field.start.value(), field.length);
}

constexpr unsigned packed_capacity(std::uint32_t length) {
    return 2 * length - 1;
}

/// Without leading zeros. Empty unless the digits and the sign are valid.
std::optional<unsigned> packed_digits(std::span<const Byte> field);

}  // namespace jit360::tools
