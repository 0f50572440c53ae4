#include "arch/isa/syntax.hpp"

namespace jit360::assembler {
namespace {

using Form = Field::Form;

constexpr Field left(Operand role) {
    return {Form::number, role, 4, 4};
}

constexpr Field right(Operand role) {
    return {Form::number, role, 0, 4};
}

constexpr Field whole_byte(Operand role) {
    return {Form::number, role, 0, 8};
}

constexpr Field address(Operand role, std::uint8_t at) {
    return {Form::address, role, 0, 0, at};
}

constexpr Field indexed(Operand role) {
    return {Form::indexed, role, 0, 4, 2};
}

constexpr auto mnemonics = std::to_array<ExtendedMnemonic>({
    {"B", 15},
    {"NOP", 0},
    {"BH", 2},
    {"BL", 4},
    {"BE", 8},
    {"BNH", 13},
    {"BNL", 11},
    {"BNE", 7},
    {"BO", 1},
    {"BNO", 14},
    {"BP", 2},
    {"BM", 4},
    {"BZ", 8},
    {"BNP", 13},
    {"BNM", 11},
    {"BNZ", 7},
});

}  // namespace

Syntax::Syntax(const InstructionInfo& row) {
    switch (row.format) {
        case Format::rr:
            add(row.first == Operand::immediate ? whole_byte(row.first) : left(row.first));
            add(right(row.second));
            break;
        case Format::rx:
            add(left(row.first));
            add(indexed(row.second));
            break;
        case Format::rs:
            add(left(row.first));
            add(right(row.third));
            add(address(row.second, 2));
            break;
        case Format::si:
            add(address(row.first, 2));
            add(whole_byte(row.second));
            break;
        case Format::s: add(address(row.second, 2)); break;
        case Format::ss:
            add({Form::with_length, row.first, 0, 8, 2});
            add(address(row.second, 4));
            break;
        case Format::ss2:
            add({Form::with_length, row.first, 4, 4, 2});
            add(row.third == Operand::none ? Field{Form::with_length, row.second, 0, 4, 4}
                                           : address(row.second, 4));
            add(right(row.third));
            break;
        case Format::rre:
            add({Form::number, row.first, 4, 4, 0, 3});
            add({Form::number, row.second, 0, 4, 0, 3});
            break;
        case Format::ri:
        case Format::rsi:
            add(left(row.first));
            add(right(row.third));
            add({row.second == Operand::relative_target ? Form::relative : Form::halfword,
                 row.second, 0, 0, 2});
            break;
        case Format::sse:
            add(address(row.first, 2));
            add(address(row.second, 4));
            break;
        case Format::sm:
            add(address(row.first, 4));
            add(whole_byte(row.second));
            add({Form::number, row.third, 4, 4, 0, 2});
            add({Form::skip, Operand::relative_target, 0, 0, 2});
            break;
        case Format::ssi:
            // MSS has the operations 0 to 11.
            add({Form::with_number, row.first, 4, 4, 2, 1, Byte(row.op == Op::MSS ? 4 : 0)});
            add({Form::with_number, row.second, 0, 4, 4});
            break;
        case Format::sx:
            add(indexed(row.first));
            add({Form::assist_length, row.second, 0, 0, 4});
            break;
    }
}

void Syntax::add(Field field) {
    if (field.role != Operand::none) fields_[count_++] = field;
}

std::string_view unmet_requirement(const Field& field, unsigned number) {
    switch (field.role) {
        case Operand::gpr_pair: return number % 2 == 0 ? "" : "the even register of a pair";
        case Operand::fpr: return (number & ~6U) == 0 ? "" : "floating-point register 0, 2, 4 or 6";
        case Operand::fpr_pair: return (number & ~4U) == 0 ? "" : "floating-point register 0 or 4";
        case Operand::immediate:
            return field.width == 8 || number <= 9 ? "" : "a rounding digit from 0 to 9";
        default: return "";
    }
}

std::string ExtendedMnemonic::spelling(Op op) const {
    std::string text(name);
    if (op == Op::BCR) text += 'R';
    if (op != Op::BRC) return text;
    return mask == 0 ? "JNOP" : 'J' + text.substr(1);
}

std::span<const ExtendedMnemonic> extended_mnemonics() {
    return mnemonics;
}

bool has_register_mnemonic(Byte mask, const Model& model) {
    return mask == 0 || mask == 15 || model.has(Facility::system370_subset);
}

bool is_available(const InstructionInfo& row, const Model& model) {
    return row.facility == Facility::assist ? !is_opcode_taken(row, model)
                                            : model.has(row.facility);
}

}  // namespace jit360::assembler
