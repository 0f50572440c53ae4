#include "arch/isa/disassembler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <optional>

#include "arch/isa/syntax.hpp"

namespace jit360::isa {
namespace {

using Form = Field::Form;

std::string statement(std::string_view operation, const std::string& operands) {
    if (operands.empty()) return std::string(operation);
    return fmt::format("{:<5} {}", operation, operands);
}

std::string constant(const Instruction& in) {
    const std::span bytes(in.bytes.data(), in.length());
    return statement("DC", fmt::format("X'{:02X}'", fmt::join(bytes, "")));
}

/// Empty if no operand assembles to this field.
std::optional<std::string> operand(const Instruction& in, Op op, const Field& field) {
    if (field.form == Form::relative) {
        // An expression has only 32 bits.
        const std::int64_t distance = field.distance_in(in);
        if (std::abs(distance) > Address::space) return std::nullopt;
        return fmt::format("*{:+}", distance);
    }
    if (field.form == Form::skip) {
        if (Sm(in).d4 % 2 != 0) return std::nullopt;
        return fmt::format("*{:+}", Sm(in).d4 + static_cast<int>(in.length()));
    }
    if (field.form == Form::halfword) {
        const std::int16_t value = in.halfword(field.address_at);
        if (!has_unsigned_immediate(op)) return std::to_string(value);
        return fmt::format("X'{:04X}'", static_cast<std::uint16_t>(value));
    }
    if (field.form == Form::word) {
        // No decimal term is as large as 2^31.
        if (!has_unsigned_immediate(op) && in.word() != std::numeric_limits<std::int32_t>::min())
            return std::to_string(in.word());
        return fmt::format("X'{:08X}'", static_cast<std::uint32_t>(in.word()));
    }
    const unsigned number = field.number_in(in);
    if (field.form == Form::number) {
        if (!unmet_requirement(field, number).empty()) return std::nullopt;
        if (field.role == Operand::signed_immediate)
            return std::to_string(static_cast<std::int8_t>(number));
        const bool is_byte = field.width == 8 && in.length() > 2;
        return is_byte ? fmt::format("X'{:02X}'", number) : std::to_string(number);
    }
    const LongDisplacement address = field.address_in(in);
    const unsigned base = address.base.number();
    const std::int32_t displacement = address.displacement;
    switch (field.form) {
        case Form::with_length: return fmt::format("{}({},{})", displacement, number + 1, base);
        case Form::with_number:
            if (number > field.largest()) return std::nullopt;
            return fmt::format("{}({},{})", displacement, number, base);
        case Form::indexed:
            if (number != 0) return fmt::format("{}({},{})", displacement, number, base);
            if (base != 0 || displacement < 0) return fmt::format("{}(,{})", displacement, base);
            break;
        case Form::assist_length:
            if (base != 0 && displacement == 0) return fmt::format("({})", base);
            break;
        default: break;
    }
    return base == 0 && displacement >= 0 ? std::to_string(displacement)
                                          : fmt::format("{}({})", displacement, base);
}

/// Whether every bit that belongs to no operand is as the assembler would leave it.
bool has_no_stray_bits(const Instruction& in, const InstructionInfo& row,
                       std::span<const Field> fields) {
    Instruction rest = in;
    for (const Field& field : fields) {
        rest.bytes[field.number_at] &= static_cast<Byte>(~(field.maximum() << field.shift));
        std::fill_n(&rest.bytes[field.address_at], field.address_size(), 0);
    }
    const Instruction bare = row.op == Op::XDUMPR ? register_dump : Instruction::of(row);
    return std::equal(rest.bytes.begin(), rest.bytes.begin() + in.length(), bare.bytes.begin());
}

}  // namespace

std::string disassemble(const Instruction& instruction, const Model& model) {
    const InstructionInfo* row = find_instruction(instruction, model);
    if (row == nullptr || !is_available(*row, model)) return constant(instruction);
    const Syntax syntax(*row);
    const std::span<const Field> fields = syntax.fields();
    if (!has_no_stray_bits(instruction, *row, fields)) return constant(instruction);

    std::string operation(row->op == Op::XDUMPR ? "XDUMP" : row->mnemonic);
    const Field* implied = nullptr;
    for (const ExtendedMnemonic& name : extended_mnemonics(*row)) {
        const Field& mask = fields[syntax.implied_mask()];
        if (name.mask != mask.number_in(instruction)) continue;
        if (row->op == Op::BCR && !has_register_mnemonic(name.mask, model)) break;
        operation = name.spelling(row->op);
        implied = &mask;
        break;
    }
    std::string operands;
    for (const Field& field : fields) {
        if (&field == implied) continue;
        if (field.role == Operand::option && field.number_in(instruction) == 0) continue;
        const auto text = operand(instruction, row->op, field);
        if (!text) return constant(instruction);
        operands += (operands.empty() ? "" : ",") + *text;
    }
    return statement(operation, operands);
}

}  // namespace jit360::isa
