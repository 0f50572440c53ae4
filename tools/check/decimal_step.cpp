#include "tools/check/decimal_step.hpp"

#include <fmt/core.h>

#include "arch/cpu/inspection.hpp"
#include "hosted/report/operands.hpp"

namespace jit360::tools {
namespace {

Extent field_up_to_sign(const Storage& storage, Address start) {
    constexpr std::uint32_t longest_number = 16;
    for (std::uint32_t at = 0; at < longest_number && start.value() + at < storage.size(); ++at) {
        if ((storage.read(start + at) & 15U) > 9) return {start, at + 1};
    }
    return {start, 0};
}

std::optional<std::array<Extent, 2>> decimal_fields(const Cpu& cpu, const InstructionInfo& row,
                                                    const Instruction& in) {
    if (row.second == Operand::packed_doubleword) return {{{{}, {cpu.address(Rx(in)), 8}}}};
    if (row.first == Operand::pattern) {
        const Ss edit(in);
        return {{{{cpu.address(edit.first), edit.length},
                  field_up_to_sign(cpu.storage(), cpu.address(edit.second))}}};
    }
    if (row.format != Format::ss2) return std::nullopt;
    const Ss2 both(in);
    const Extent second{cpu.address(both.second), both.length2};
    return {
        {{{cpu.address(both.first), both.length1}, is_storage(row.second) ? second : Extent{}}}};
}

}  // namespace

std::string DecimalStep::name(std::size_t field, const Cpu& cpu,
                              const hosted::SourceMap& map) const {
    const unsigned field_at = field == 0 || instruction.length() == 4 ? 2 : 4;
    for (const hosted::NamedOperand& operand :
         hosted::operands_of(cpu, map, address, instruction)) {
        if (operand.field_at == field_at) return operand.name;
    }
    return fmt::format("{:06X}", fields[field].start.value());
}

bool DecimalStep::overflowed(const Cpu& cpu) const {
    return info(op).exceptions.contains(ProgramInterruption::decimal_overflow) &&
           cpu.state.psw.condition_code == ConditionCode::overflow;
}

std::optional<DecimalStep> decimal_step(const Cpu& cpu, const Instruction& next) {
    DecimalStep step{.address = cpu.state.psw.instruction_address, .instruction = next};
    if (hosted::is(next, Op::EX)) {
        const Rx execute(next);
        step.address = cpu.address(execute);
        step.instruction = instruction_at(cpu.storage(), step.address).value_or(Instruction{});
        if (!execute.r1.is_zero()) {
            step.instruction.bytes[1] |= static_cast<Byte>(cpu.state.gpr[execute.r1.number()]);
        }
    }
    const InstructionInfo* row = step.instruction.decode(cpu.model());
    const auto fields = row != nullptr ? decimal_fields(cpu, *row, step.instruction) : std::nullopt;
    if (!fields) return std::nullopt;
    for (const Extent field : *fields) {
        if (field.end() > cpu.storage().size()) return std::nullopt;
    }
    step.op = row->op;
    step.fields = *fields;
    return step;
}

std::optional<unsigned> packed_digits(std::span<const Byte> field) {
    if (field.empty() || (field.back() & 15U) <= 9) return std::nullopt;
    unsigned digits = 0;
    for (std::size_t at = 0; at + 1 < 2 * field.size(); ++at) {
        const unsigned digit = at % 2 == 0 ? field[at / 2] >> 4U : field[at / 2] & 15U;
        if (digit > 9) return std::nullopt;
        if (digit != 0 || digits != 0) ++digits;
    }
    return digits;
}

}  // namespace jit360::tools
