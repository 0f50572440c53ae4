#include "arch/isa/disassembler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "arch/isa/syntax.hpp"

namespace jit360::assembler {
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
    if (field.form == Form::relative) return fmt::format("*{:+}", 2 * Ri(in).i2);
    if (field.form == Form::skip) {
        if (Sm(in).d4 % 2 != 0) return std::nullopt;
        return fmt::format("*{:+}", Sm(in).d4 + static_cast<int>(in.length()));
    }
    if (field.form == Form::halfword) {
        if (!has_unsigned_immediate(op)) return std::to_string(Ri(in).i2);
        return fmt::format("X'{:04X}'", static_cast<std::uint16_t>(Ri(in).i2));
    }
    const unsigned number = in.bytes[field.number_at] >> field.shift & field.maximum();
    if (field.form == Form::number) {
        if (!unmet_requirement(field, number).empty()) return std::nullopt;
        if (field.role == Operand::signed_immediate)
            return std::to_string(static_cast<std::int8_t>(number));
        const bool is_byte = field.width == 8 && in.length() > 2;
        return is_byte ? fmt::format("X'{:02X}'", number) : std::to_string(number);
    }
    const BaseDisplacement address = in.address_field(field.address_at);
    const unsigned base = address.base.number();
    const unsigned displacement = address.displacement;
    switch (field.form) {
        case Form::with_length: return fmt::format("{}({},{})", displacement, number + 1, base);
        case Form::with_number:
            if (number > field.largest()) return std::nullopt;
            return fmt::format("{}({},{})", displacement, number, base);
        case Form::indexed:
            if (number != 0) return fmt::format("{}({},{})", displacement, number, base);
            if (base != 0) return fmt::format("{}(,{})", displacement, base);
            break;
        case Form::assist_length:
            if (base != 0 && displacement == 0) return fmt::format("({})", base);
            break;
        default: break;
    }
    return base == 0 ? std::to_string(displacement) : fmt::format("{}({})", displacement, base);
}

/// Whether every bit that belongs to no operand is as the assembler would leave it.
bool has_no_stray_bits(const Instruction& in, const InstructionInfo& row,
                       std::span<const Field> fields) {
    Instruction rest = in;
    for (const Field& field : fields) {
        rest.bytes[field.number_at] &= static_cast<Byte>(~(field.maximum() << field.shift));
        if (field.address_at != 0) std::fill_n(&rest.bytes[field.address_at], 2, 0);
    }
    const Instruction bare = row.op == Op::XDUMPR
                                 ? register_dump
                                 : Instruction{{in.bytes[0], static_cast<Byte>(row.opcode)}};
    return std::equal(rest.bytes.begin(), rest.bytes.begin() + in.length(), bare.bytes.begin());
}

}  // namespace

std::string disassemble(const Instruction& instruction, const Model& model) {
    const InstructionInfo* row =
        find_instruction(instruction.bytes[0], instruction.bytes[1], model);
    if (row == nullptr || !is_available(*row, model)) return constant(instruction);
    const Syntax syntax(*row);
    std::span<const Field> fields = syntax.fields();
    if (!has_no_stray_bits(instruction, *row, fields)) return constant(instruction);

    std::string operation(row->op == Op::XDUMPR ? "XDUMP" : row->mnemonic);
    if (row->first == Operand::mask) {
        const auto names = extended_mnemonics();
        const auto name = std::ranges::find(names, static_cast<Byte>(instruction.left_field()),
                                            &ExtendedMnemonic::mask);
        if (name != names.end() &&
            (row->op != Op::BCR || has_register_mnemonic(name->mask, model))) {
            operation = name->spelling(row->op);
            fields = fields.subspan(1);
        }
    }
    std::string operands;
    for (const Field& field : fields) {
        const auto text = operand(instruction, row->op, field);
        if (!text) return constant(instruction);
        operands += (operands.empty() ? "" : ",") + *text;
    }
    return statement(operation, operands);
}

}  // namespace jit360::assembler
