// Branching, and EXECUTE. A branch address is formed before any register changes.
#include <array>
#include <optional>
#include <type_traits>

#include "interp/dispatch.hpp"
#include "interp/operands.hpp"

namespace jit360::interp {
namespace {

/// Empty if the instruction names register 0, and so never branches.
using Target = std::optional<std::uint32_t>;

Target branch_address(Cpu& cpu, Rr in) {
    return in.r2.is_zero() ? Target{} : cpu.gpr(in.r2);
}

Target branch_address(Cpu& cpu, Rx in) {
    return cpu.effective_address(in.second, in.x2);
}

Target branch_address(Cpu& /*cpu*/, Relative in) {
    return in.address;
}

void branch(Cpu& cpu, Execution& execution, Target target) {
    if (target) interp::branch(cpu, execution, *target);
}

void branch_relative(Cpu& cpu, Execution& execution, std::int16_t halfwords) {
    branch(cpu, execution,
           Target(execution.address.value() + static_cast<std::uint32_t>(2 * halfwords)));
}

template <typename Fields>
void branch_on_condition(Cpu& cpu, Fields in, Execution& execution) {
    if (selects(in.m1(), cpu.state.psw.condition_code))
        branch(cpu, execution, branch_address(cpu, in));
}

template <typename Fields>
void branch_and_link(Cpu& cpu, Fields in, Execution& execution) {
    const Target target = branch_address(cpu, in);
    const Psw& psw = cpu.state.psw;
    cpu.gpr(in.r1) = psw.addressing_31 ? psw.mode_and_address() : psw.link_word(execution.length);
    branch(cpu, execution, target);
}

template <typename Fields>
void branch_and_save(Cpu& cpu, Fields in, Execution& execution) {
    const Target target = branch_address(cpu, in);
    cpu.gpr(in.r1) = cpu.state.psw.mode_and_address();
    branch(cpu, execution, target);
}

template <typename Fields>
void branch_on_count(Cpu& cpu, Fields in, Execution& execution) {
    const Target target = branch_address(cpu, in);
    if (--cpu.gpr(in.r1) != 0) branch(cpu, execution, target);
}

/// Adds the increment to the index, and says whether the sum is above the comparand.
template <typename Fields>
bool step_index(Cpu& cpu, Fields in) {
    const std::int32_t comparand = signed_gpr(cpu, in.r3.odd());
    cpu.gpr(in.r1) += cpu.gpr(in.r3);
    return signed_gpr(cpu, in.r1) > comparand;
}

void branch_on_index_high(Cpu& cpu, Rs in, Execution& execution) {
    const Target target = cpu.effective_address(in.second);
    if (step_index(cpu, in)) branch(cpu, execution, target);
}

void branch_on_index_low_or_equal(Cpu& cpu, Rs in, Execution& execution) {
    const Target target = cpu.effective_address(in.second);
    if (!step_index(cpu, in)) branch(cpu, execution, target);
}

void branch_relative_on_condition(Cpu& cpu, Ri in, Execution& execution) {
    if (selects(in.m1(), cpu.state.psw.condition_code)) branch_relative(cpu, execution, in.i2);
}

void branch_relative_and_save(Cpu& cpu, Ri in, Execution& execution) {
    cpu.gpr(in.r1) = cpu.state.psw.mode_and_address();
    branch_relative(cpu, execution, in.i2);
}

void branch_relative_on_count(Cpu& cpu, Ri in, Execution& execution) {
    if (--cpu.gpr(in.r1) != 0) branch_relative(cpu, execution, in.i2);
}

void branch_relative_on_index_high(Cpu& cpu, Ri in, Execution& execution) {
    if (step_index(cpu, in)) branch_relative(cpu, execution, in.i2);
}

void branch_relative_on_index_low_or_equal(Cpu& cpu, Ri in, Execution& execution) {
    if (!step_index(cpu, in)) branch_relative(cpu, execution, in.i2);
}

// The compare-and-branch and compare-and-trap instructions, which leave the condition code alone.
// T says whether the comparison is signed.

template <typename T>
bool is_met(unsigned mask, std::uint32_t first, T second) {
    return selects(mask, code_of(static_cast<T>(first) <=> second));
}

template <typename T>
bool compares_as_masked(Cpu& cpu, MaskLast in) {
    return is_met(in.m3, cpu.gpr(in.r1), static_cast<T>(cpu.gpr(in.r2)));
}

template <typename T>
bool compares_as_masked(Cpu& cpu, ByteLast in) {
    if constexpr (std::is_signed_v<T>) {
        return is_met(in.m3, cpu.gpr(in.r1), T{static_cast<std::int8_t>(in.i2)});
    } else {
        return is_met(in.m3, cpu.gpr(in.r1), T{in.i2});
    }
}

template <typename T, typename Fields>
void compare_and_branch(Cpu& cpu, Fields in, Execution& execution) {
    if (compares_as_masked<T>(cpu, in))
        branch(cpu, execution, Target(cpu.effective_address(in.fourth)));
}

template <typename T, typename Fields>
void compare_and_branch_relative(Cpu& cpu, Fields in, Execution& execution) {
    if (compares_as_masked<T>(cpu, in)) branch_relative(cpu, execution, in.halfword);
}

template <typename T>
void compare_and_trap(Cpu& cpu, Rrf in) {
    if (is_met(in.m3(), cpu.gpr(in.r1), static_cast<T>(cpu.gpr(in.r2))))
        recognize(ProgramInterruption::data);
}

template <typename T, typename Halfword>
void compare_immediate_and_trap(Cpu& cpu, MaskLast in) {
    if (is_met(in.m3, cpu.gpr(in.r1), T{static_cast<Halfword>(in.halfword)}))
        recognize(ProgramInterruption::data);
}

template <typename Fields>
void execute(Cpu& cpu, Fields in, Execution& execution) {
    const Address address = second_address<std::uint16_t>(cpu, in);
    Instruction subject;
    const ProgramException unfetched = fetch_instruction(cpu, execution, address, subject);
    if (unfetched.code != ProgramInterruption::none) throw ProgramException(unfetched);
    if (!in.r1.is_zero()) subject.bytes[1] |= static_cast<Byte>(cpu.gpr(in.r1));
    const InstructionInfo* row = subject.decode(cpu.model());
    if (row != nullptr && row->second == Operand::instruction)
        recognize(ProgramInterruption::execute);
    execution.instruction = subject;
    execution.address = address;
    dispatch(cpu, execution);
}

constexpr auto branching_bindings = std::to_array<Binding>({
    {Op::BCR, handler<branch_on_condition<Rr>>},
    {Op::BC, handler<branch_on_condition<Rx>>},
    {Op::BALR, handler<branch_and_link<Rr>>},
    {Op::BAL, handler<branch_and_link<Rx>>},
    {Op::BASR, handler<branch_and_save<Rr>>},
    {Op::BAS, handler<branch_and_save<Rx>>},
    {Op::BCTR, handler<branch_on_count<Rr>>},
    {Op::BCT, handler<branch_on_count<Rx>>},
    {Op::BXH, handler<branch_on_index_high>},
    {Op::BXLE, handler<branch_on_index_low_or_equal>},
    {Op::BRC, handler<branch_relative_on_condition>},
    {Op::BRAS, handler<branch_relative_and_save>},
    {Op::BRCT, handler<branch_relative_on_count>},
    {Op::BRXH, handler<branch_relative_on_index_high>},
    {Op::BRXLE, handler<branch_relative_on_index_low_or_equal>},
    {Op::EX, handler<execute<Rx>>},
    {Op::EXRL, handler<execute<Relative>>},
    {Op::BRCL, handler<branch_on_condition<Relative>>},
    {Op::BRASL, handler<branch_and_save<Relative>>},
    {Op::CRB, handler<compare_and_branch<std::int32_t, MaskLast>>},
    {Op::CLRB, handler<compare_and_branch<std::uint32_t, MaskLast>>},
    {Op::CIB, handler<compare_and_branch<std::int32_t, ByteLast>>},
    {Op::CLIB, handler<compare_and_branch<std::uint32_t, ByteLast>>},
    {Op::CRJ, handler<compare_and_branch_relative<std::int32_t, MaskLast>>},
    {Op::CLRJ, handler<compare_and_branch_relative<std::uint32_t, MaskLast>>},
    {Op::CIJ, handler<compare_and_branch_relative<std::int32_t, ByteLast>>},
    {Op::CLIJ, handler<compare_and_branch_relative<std::uint32_t, ByteLast>>},
    {Op::CRT, handler<compare_and_trap<std::int32_t>>},
    {Op::CLRT, handler<compare_and_trap<std::uint32_t>>},
    {Op::CIT, handler<compare_immediate_and_trap<std::int32_t, std::int16_t>>},
    {Op::CLFIT, handler<compare_immediate_and_trap<std::uint32_t, std::uint16_t>>},
});

}  // namespace

std::span<const Binding> branching_instructions() {
    return branching_bindings;
}

}  // namespace jit360::interp
