#include "arch/isa/instruction_table.hpp"

#include <algorithm>
#include <array>

namespace jit360 {
namespace {

template <unsigned... codes>
constexpr EnumSet<ConditionCode> cc{static_cast<ConditionCode>(codes)...};

constexpr auto kept = cc<>, cc0 = cc<0>, cc01 = cc<0, 1>, cc02 = cc<0, 2>, cc012 = cc<0, 1, 2>,
               cc013 = cc<0, 1, 3>, cc023 = cc<0, 2, 3>, cc123 = cc<1, 2, 3>,
               cc0123 = cc<0, 1, 2, 3>;

using Exceptions = EnumSet<ProgramInterruption>;
constexpr Exceptions safe{};
constexpr Exceptions priv{ProgramInterruption::privileged_operation};
constexpr Exceptions nested{ProgramInterruption::execute};
constexpr Exceptions fetch{ProgramInterruption::addressing};
constexpr Exceptions store{ProgramInterruption::addressing, ProgramInterruption::protection};
constexpr Exceptions spec{ProgramInterruption::specification};
constexpr Exceptions special{ProgramInterruption::special_operation};
constexpr Exceptions data{ProgramInterruption::data};
constexpr Exceptions fixed_overflow{ProgramInterruption::fixed_point_overflow};
constexpr Exceptions fixed_divide{ProgramInterruption::fixed_point_divide};
constexpr Exceptions decimal_overflow{ProgramInterruption::decimal_overflow};
constexpr Exceptions decimal_divide{ProgramInterruption::decimal_divide};
constexpr Exceptions over{ProgramInterruption::exponent_overflow};
constexpr Exceptions under{ProgramInterruption::exponent_underflow};
constexpr Exceptions raw_sum = spec | over | Exceptions{ProgramInterruption::significance};
constexpr Exceptions sum = raw_sum | under;
constexpr Exceptions product = spec | over | under;
constexpr Exceptions ratio = product | Exceptions{ProgramInterruption::floating_point_divide};

/// The enumerator for EIO ends in an underscore, because <cerrno> has a macro of that name.
constexpr std::string_view spelling(std::string_view enumerator) {
    return enumerator.substr(0, enumerator.find('_'));
}

constexpr std::array table{
#define INSTRUCTION(mnemonic, opcode, format, first, second, third, facility, codes, causes, name) \
    InstructionInfo{Op::mnemonic,                                                                  \
                    spelling(#mnemonic),                                                           \
                    opcode,                                                                        \
                    Format::format,                                                                \
                    Operand::first,                                                                \
                    Operand::second,                                                               \
                    Operand::third,                                                                \
                    Facility::facility,                                                            \
                    codes,                                                                         \
                    causes,                                                                        \
                    name},
#include "arch/isa/instructions.def"
#undef INSTRUCTION
};

static_assert(std::ranges::is_sorted(table, {}, &InstructionInfo::opcode));

static_assert(table.size() < 256, "Op is a byte, and so are indexes into the table");

/// Each row's `opcode_extension`, which decoding would otherwise work out every time.
constexpr auto extensions = [] {
    std::array<Byte, table.size()> masks{};
    std::ranges::transform(table, masks.begin(), &InstructionInfo::opcode_extension);
    return masks;
}();

/// For each first byte, the index of the first row that has it or a higher one.
constexpr auto first_rows = [] {
    std::array<Byte, 257> rows{};
    for (unsigned byte = 0; byte < rows.size(); ++byte) {
        const auto* row = std::ranges::lower_bound(
            table, byte << 8, {}, [](const auto& entry) { return unsigned{entry.opcode}; });
        rows[byte] = static_cast<Byte>(row - table.begin());
    }
    return rows;
}();

}  // namespace

std::span<const InstructionInfo> instruction_table() {
    return table;
}

const InstructionInfo& info(Op op) {
    return table[static_cast<std::size_t>(op)];
}

const InstructionInfo* find_instruction(std::string_view mnemonic) {
    const auto* row = std::ranges::find(table, mnemonic, &InstructionInfo::mnemonic);
    return row == table.end() ? nullptr : row;
}

const InstructionInfo* find_instruction(Byte first_byte, Byte second_byte, const Model& preferred) {
    const InstructionInfo* found = nullptr;
    // Backwards, so that SIOF is tried before SIO, which ignores the bit that tells them apart.
    for (unsigned index = first_rows[first_byte + 1]; index-- > first_rows[first_byte];) {
        const InstructionInfo& row = table[index];
        if ((second_byte & extensions[index]) != (row.opcode & 0xFFU)) continue;
        if (preferred.has(row.facility)) return &row;
        if (found == nullptr || row.facility == Facility::assist) found = &row;
    }
    return found;
}

bool is_opcode_taken(const InstructionInfo& row, const Model& model) {
    const InstructionInfo* owner =
        find_instruction(static_cast<Byte>(row.opcode >> 8U), static_cast<Byte>(row.opcode), model);
    return owner != &row && model.has(owner->facility);
}

}  // namespace jit360
