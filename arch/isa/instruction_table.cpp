#include "arch/isa/instruction_table.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "arch/isa/instruction.hpp"

namespace jit360 {
namespace {

template <unsigned... codes>
constexpr EnumSet<ConditionCode> cc{static_cast<ConditionCode>(codes)...};

constexpr auto kept = cc<>, cc0 = cc<0>, cc01 = cc<0, 1>, cc02 = cc<0, 2>, cc03 = cc<0, 3>,
               cc13 = cc<1, 3>, cc012 = cc<0, 1, 2>, cc013 = cc<0, 1, 3>, cc023 = cc<0, 2, 3>,
               cc123 = cc<1, 2, 3>, cc0123 = cc<0, 1, 2, 3>;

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
constexpr Exceptions root = spec | Exceptions{ProgramInterruption::square_root};
/// Stands also for the exceptions of ASN and PC-number translation.
constexpr Exceptions linkage = priv | special | fetch;
constexpr Exceptions stack_full{ProgramInterruption::stack_full};
constexpr Exceptions stack_empty{ProgramInterruption::stack_empty};

/// The enumerator for EIO ends in an underscore, because <cerrno> has a macro of that name.
constexpr std::string_view spelling(std::string_view enumerator) {
    return enumerator.substr(0, enumerator.find('_'));
}

/// Moves the second half of the opcode to where the format has it.
constexpr InstructionInfo with_opcode_in_place(InstructionInfo row) {
    if (ends_with_opcode(row.format)) {
        row.last_byte = static_cast<Byte>(row.opcode);
        row.opcode &= 0xFF00U;
    }
    return row;
}

constexpr std::array<InstructionInfo, op_count> table{
#define INSTRUCTION(mnemonic, opcode, format, first, second, third, facility, codes, causes, name) \
    with_opcode_in_place({Op::mnemonic, spelling(#mnemonic), opcode, Format::format,               \
                          Operand::first, Operand::second, Operand::third, Facility::facility,     \
                          codes, causes, name}),
#include "arch/isa/instructions.def"
#undef INSTRUCTION
};

static_assert(std::ranges::is_sorted(table, {}, &InstructionInfo::opcode));

/// For each first byte, the index of the first row that has it or a higher one.
constexpr auto first_rows = [] {
    std::array<std::uint16_t, 257> rows{};
    for (unsigned byte = 0; byte < rows.size(); ++byte) {
        const auto* row = std::ranges::lower_bound(
            table, byte << 8, {}, [](const auto& entry) { return unsigned{entry.opcode}; });
        rows[byte] = static_cast<std::uint16_t>(row - table.begin());
    }
    return rows;
}();

/// Which bits of an instruction, beyond its first byte, a row's opcode takes.
struct OpcodeExtension {
    Byte at = 1;
    Byte mask = 0;
    Byte value = 0;
};

constexpr OpcodeExtension extension_of(const InstructionInfo& row) {
    if (ends_with_opcode(row.format)) return {5, 0xFF, row.last_byte};
    return {1, row.opcode_extension(), static_cast<Byte>(row.opcode)};
}

/// Finds in two steps the row that an opcode has in System/370 and its successors, which is nearly
/// always the one that is wanted.
class UsualRows {
public:
    constexpr UsualRows() {
        for (const InstructionInfo& row : table) {
            if (!is_usual(row)) continue;
            Group& group = groups_[row.opcode >> 8U];
            group.at = extension_of(row).at;
            group.mask |= extension_of(row).mask;
        }
        unsigned used = 0;
        for (Group& group : groups_) {
            group.start = static_cast<std::uint16_t>(used);
            used += std::bit_ceil(group.mask + 1U);
        }
        rows_.fill(no_row);
        for (const InstructionInfo& row : table) {
            if (is_usual(row)) enter(row);
        }
    }

    [[nodiscard]] const InstructionInfo* find(const Instruction& in) const {
        const Group group = groups_[in.bytes[0]];
        const std::uint16_t index = rows_[group.start + (in.bytes[group.at] & group.mask)];
        return index == no_row ? nullptr : &table[index];
    }

private:
    /// The opcodes that share a first byte.
    struct Group {
        std::uint16_t start = 0;  ///< In `rows_`
        Byte at = 1;
        Byte mask = 0;
    };

    static constexpr std::uint16_t no_row = 0xFFFF;

    static constexpr bool is_usual(const InstructionInfo& row) {
        return row.facility != Facility::system80 && row.facility != Facility::model67 &&
               row.facility != Facility::assist;
    }

    /// SIOF replaces SIO, which ignores the bit that tells them apart.
    constexpr void enter(const InstructionInfo& row) {
        const Group group = groups_[row.opcode >> 8U];
        const OpcodeExtension extension = extension_of(row);
        const auto index = static_cast<std::uint16_t>(row.op);
        rows_[group.start + extension.value] = index;
        if (extension.mask == group.mask) return;
        for (unsigned key = 0; key <= group.mask; ++key) {
            if ((key & extension.mask) == extension.value) rows_[group.start + key] = index;
        }
    }

    std::array<Group, 256> groups_{};
    std::array<std::uint16_t, 3072> rows_{};  ///< The build fails if they need more
};

constexpr UsualRows usual_rows;

const InstructionInfo* search_rows(const Instruction& in, const Model& preferred) {
    const InstructionInfo* found = nullptr;
    // Backwards, so that SIOF is tried before SIO.
    for (unsigned index = first_rows[in.bytes[0] + 1]; index-- > first_rows[in.bytes[0]];) {
        const InstructionInfo& row = table[index];
        const OpcodeExtension extension = extension_of(row);
        if ((in.bytes[extension.at] & extension.mask) != extension.value) continue;
        if (preferred.has(row.facility)) return &row;
        if (found == nullptr || row.facility == Facility::assist) found = &row;
    }
    return found;
}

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
    return find_instruction(Instruction{{first_byte, second_byte}}, preferred);
}

const InstructionInfo* find_instruction(const Instruction& instruction, const Model& preferred) {
    const InstructionInfo* row = usual_rows.find(instruction);
    if (row != nullptr && preferred.has(row->facility)) return row;
    return search_rows(instruction, preferred);
}

bool is_opcode_taken(const InstructionInfo& row, const Model& model) {
    const InstructionInfo* owner = find_instruction(Instruction::of(row), model);
    return owner != &row && model.has(owner->facility);
}

}  // namespace jit360
