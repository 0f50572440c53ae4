// System 80's own problem-state instructions, as far as its manuals define them.
#include <array>
#include <bit>
#include <limits>

#include "interp/dispatch.hpp"
#include "interp/operands.hpp"

namespace jit360::interp {
namespace {

void add_immediate(Cpu& cpu, Si in) {
    const Address address = cpu.address(in.first);
    const int sum = cpu.fetch<std::int16_t>(address) + static_cast<std::int8_t>(in.i2);
    cpu.store(address, static_cast<std::int16_t>(sum));
    set_arithmetic_code(cpu, sum, sum != static_cast<std::int16_t>(sum));
}

Byte tested_byte(const Cpu& cpu, Sm in) {
    specify(in.d4 % 2 == 0);
    return cpu.fetch<Byte>(cpu.address(in.first));
}

void set_code_and_skip(Cpu& cpu, Sm in, ConditionCode code) {
    set_code(cpu, code);
    Address& next = cpu.state.psw.instruction_address;
    if (selects(in.m3, code)) next = next + in.d4;
}

void compare_logical_immediate_and_skip(Cpu& cpu, Sm in) {
    set_code_and_skip(cpu, in, code_of(tested_byte(cpu, in) <=> in.i2));
}

void test_under_mask_and_skip(Cpu& cpu, Sm in) {
    set_code_and_skip(cpu, in, code_under_mask(tested_byte(cpu, in), in.i2));
}

/// The even register of each pair masks the odd one.
void compare_and_swap_under_mask(Cpu& cpu, Rs in) {
    specify(in.r1.is_even() && in.r3.is_even());
    const Address address = cpu.address(in.second);
    const auto word = cpu.fetch<std::uint32_t>(address);
    const std::uint32_t compared = cpu.gpr(in.r1), replaced = cpu.gpr(in.r3);
    const auto order = (cpu.gpr(in.r1.odd()) & compared) <=> (word & compared);
    if (std::is_eq(order))
        cpu.store(address, (word & ~replaced) | (cpu.gpr(in.r3.odd()) & replaced));
    set_code(cpu, order);
}

template <typename Word>
Word shifted(Word value, ShiftMode mode, unsigned amount) {
    const int places = static_cast<int>(amount);
    if (mode.is_circular)
        return mode.is_right ? std::rotr(value, places) : std::rotl(value, places);
    const Word fill = mode.fills_with_ones ? ~Word{0} : 0;
    if (places >= std::numeric_limits<Word>::digits) return fill;
    return (mode.is_right ? (value ^ fill) >> places : (value ^ fill) << places) ^ fill;
}

/// The manuals do not say what the condition code becomes, so it is kept.
void shift_logical(Cpu& cpu, Rs in, Execution& execution) {
    const ShiftMode mode(in);
    specify(!mode.is_double || in.r1.is_even());
    if (!mode.is_defined()) return stop_as_unsupported(cpu, execution);
    const unsigned amount = shift_amount(cpu, in.second);
    if (mode.is_double)
        return set_gpr_pair(cpu, in.r1, shifted(gpr_pair(cpu, in.r1), mode, amount));
    cpu.gpr(in.r1) = shifted(cpu.gpr(in.r1), mode, amount);
}

constexpr auto system80_bindings = std::to_array<Binding>({
    {Op::AI, handler<add_immediate>},
    {Op::CLIS, handler<compare_logical_immediate_and_skip>},
    {Op::TMS, handler<test_under_mask_and_skip>},
    {Op::CSM, handler<compare_and_swap_under_mask>},
    {Op::SHL, handler<shift_logical>},
});

}  // namespace

std::span<const Binding> system80_instructions() {
    return system80_bindings;
}

}  // namespace jit360::interp
