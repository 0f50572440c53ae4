// The classes by which `bench` and `profile` sum up a program, and `fuzz --only` chooses cases.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "arch/isa/instruction_table.hpp"

namespace jit360::tools {

enum class InstructionClass : std::uint8_t {
    decimal,
    floating_point,
    character,
    branch,
    general,
    other
};

inline constexpr std::array<std::string_view, 6> instruction_class_names{
    "decimal", "floating_point", "character", "branch", "general", "other"};

constexpr InstructionClass class_of(const InstructionInfo& row) {
    using enum Operand;
    const auto has = [&](auto... kinds) {
        return ((row.first == kinds || row.second == kinds || row.third == kinds) || ...);
    };
    if (row.is_privileged() || row.facility == Facility::assist || row.op == Op::SVC ||
        row.op == Op::EX) {
        return InstructionClass::other;
    }
    if (row.format == Format::ss2 || has(packed, packed_doubleword)) {
        return InstructionClass::decimal;
    }
    if (has(fpr, fpr_pair)) return InstructionClass::floating_point;
    // MVCL and its like, whose registers address storage.
    const bool has_register_operands = row.exceptions.contains(ProgramInterruption::addressing) &&
                                       !is_storage(row.first) && !is_storage(row.second);
    if (row.format == Format::ss || has_register_operands) return InstructionClass::character;
    return row.is_branch() ? InstructionClass::branch : InstructionClass::general;
}

}  // namespace jit360::tools
