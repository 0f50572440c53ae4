// Fixed-point arithmetic. CVB and CVD are with the decimal instructions.
#include <array>
#include <cstdlib>
#include <functional>
#include <limits>

#include "interp/dispatch.hpp"
#include "interp/operands.hpp"

namespace jit360::interp {
namespace {

// Operands are widened to 64 bits, where no sum or product of two words overflows.

std::int64_t first(Cpu& cpu, Register r1) {
    return signed_gpr(cpu, r1);
}

template <typename Fields>
std::int64_t second(Cpu& cpu, Fields in) {
    return static_cast<std::int32_t>(second_word(cpu, in));
}

template <typename Fields>
std::int64_t second_halfword(Cpu& cpu, Fields in) {
    return second_operand<std::int16_t>(cpu, in);
}

bool fits_word(std::int64_t value) {
    return value == static_cast<std::int32_t>(value);
}

void set_signed_result(Cpu& cpu, Register r1, std::int64_t result) {
    cpu.gpr(r1) = static_cast<std::uint32_t>(result);
    set_arithmetic_code(cpu, result, !fits_word(result));
}

/// The code's left bit is the carry, and its right bit says that the word is not zero.
ConditionCode logical_code(std::uint64_t sum) {
    return static_cast<ConditionCode>(2 * (sum >> 32U) + (sum << 32U != 0 ? 1 : 0));
}

void set_logical_result(Cpu& cpu, Register r1, std::uint64_t sum) {
    cpu.gpr(r1) = static_cast<std::uint32_t>(sum);
    set_code(cpu, logical_code(sum));
}

template <typename Fields>
void load(Cpu& cpu, Fields in) {
    cpu.gpr(in.r1) = second_word(cpu, in);
}

template <typename Fields>
void load_halfword(Cpu& cpu, Fields in) {
    cpu.gpr(in.r1) = static_cast<std::uint32_t>(second_halfword(cpu, in));
}

template <typename Fields>
void load_and_test(Cpu& cpu, Fields in) {
    set_signed_result(cpu, in.r1, second(cpu, in));
}

void load_complement(Cpu& cpu, Rr in) {
    set_signed_result(cpu, in.r1, -second(cpu, in));
}

void load_positive(Cpu& cpu, Rr in) {
    set_signed_result(cpu, in.r1, std::abs(second(cpu, in)));
}

void load_negative(Cpu& cpu, Rr in) {
    set_signed_result(cpu, in.r1, -std::abs(second(cpu, in)));
}

template <typename Fields>
void load_multiple(Cpu& cpu, Fields in) {
    const Address start = cpu.address(in.second);
    cpu.check(Access::fetch, start, 4 * in.register_count());
    for (unsigned i = 0; i < in.register_count(); ++i) {
        cpu.gpr(in.r1 + i) = cpu.fetch<std::uint32_t>(start + 4 * i);
    }
}

template <typename Fields>
void add(Cpu& cpu, Fields in) {
    set_signed_result(cpu, in.r1, first(cpu, source_register(in)) + second(cpu, in));
}

template <typename Fields>
void add_halfword(Cpu& cpu, Fields in) {
    set_signed_result(cpu, in.r1, first(cpu, in.r1) + second_halfword(cpu, in));
}

template <typename Fields>
void add_logical(Cpu& cpu, Fields in) {
    set_logical_result(cpu, in.r1,
                       std::uint64_t{cpu.gpr(source_register(in))} + second_word(cpu, in));
}

template <typename Fields>
void subtract(Cpu& cpu, Fields in) {
    set_signed_result(cpu, in.r1, first(cpu, source_register(in)) - second(cpu, in));
}

template <typename Fields>
void subtract_halfword(Cpu& cpu, Fields in) {
    set_signed_result(cpu, in.r1, first(cpu, in.r1) - second_halfword(cpu, in));
}

template <typename Fields>
void subtract_logical(Cpu& cpu, Fields in) {
    const std::uint32_t ones_complement = ~second_word(cpu, in);
    set_logical_result(cpu, in.r1,
                       std::uint64_t{cpu.gpr(source_register(in))} + ones_complement + 1);
}

template <typename Fields>
void compare(Cpu& cpu, Fields in) {
    set_code(cpu, first(cpu, in.r1) <=> second(cpu, in));
}

template <typename Fields>
void compare_halfword(Cpu& cpu, Fields in) {
    set_code(cpu, first(cpu, in.r1) <=> second_halfword(cpu, in));
}

template <typename Fields>
void multiply(Cpu& cpu, Fields in) {
    specify(in.r1.is_even());
    set_gpr_pair(cpu, in.r1, first(cpu, in.r1.odd()) * second(cpu, in));
}

template <typename Fields>
void multiply_halfword(Cpu& cpu, Fields in) {
    cpu.gpr(in.r1) = static_cast<std::uint32_t>(first(cpu, in.r1) * second_halfword(cpu, in));
}

template <typename Fields>
void multiply_single(Cpu& cpu, Fields in) {
    cpu.gpr(in.r1) *= second_word(cpu, in);
}

template <typename Fields>
void divide(Cpu& cpu, Fields in) {
    const auto dividend = static_cast<std::int64_t>(gpr_pair(cpu, in.r1));
    const std::int64_t divisor = second(cpu, in);
    // No divisor brings -2^63 down to a word, and dividing it by -1 would trap on the host.
    if (divisor == 0 || dividend == std::numeric_limits<std::int64_t>::min() ||
        !fits_word(dividend / divisor)) {
        return recognize(ProgramInterruption::fixed_point_divide);
    }
    cpu.gpr(in.r1) = static_cast<std::uint32_t>(dividend % divisor);
    cpu.gpr(in.r1.odd()) = static_cast<std::uint32_t>(dividend / divisor);
}

template <typename Fields>
void store(Cpu& cpu, Fields in) {
    cpu.store(second_address<std::uint32_t>(cpu, in), cpu.gpr(in.r1));
}

template <typename Fields>
void store_halfword(Cpu& cpu, Fields in) {
    cpu.store(second_address<std::uint16_t>(cpu, in), static_cast<std::uint16_t>(cpu.gpr(in.r1)));
}

template <typename Fields>
void store_multiple(Cpu& cpu, Fields in) {
    std::array<Byte, 64> words{};
    for (unsigned i = 0; i < in.register_count(); ++i) {
        store_big_endian(&words[4 * i], cpu.gpr(in.r1 + i));
    }
    cpu.store(cpu.address(in.second), std::span(words).first(4 * in.register_count()));
}

struct Shifted {
    std::int64_t value;
    bool overflow;
};

/// The sign stays. A bit unlike it that leaves the next position is an overflow.
Shifted shift_left(std::int64_t value, unsigned amount) {
    constexpr std::int64_t sign = std::numeric_limits<std::int64_t>::min();
    const std::int64_t shifted = value << amount;
    return {(value & sign) | (shifted & ~sign), shifted >> amount != value};
}

template <typename Fields>
void shift_left_single(Cpu& cpu, Fields in) {
    const Shifted result =
        shift_left(first(cpu, source_register(in)) << 32, shift_amount(cpu, in.second));
    cpu.gpr(in.r1) = static_cast<std::uint32_t>(result.value >> 32);
    set_arithmetic_code(cpu, result.value, result.overflow);
}

template <typename Fields>
void shift_right_single(Cpu& cpu, Fields in) {
    set_signed_result(cpu, in.r1, first(cpu, source_register(in)) >> shift_amount(cpu, in.second));
}

void shift_left_double(Cpu& cpu, Rs in) {
    const auto value = static_cast<std::int64_t>(gpr_pair(cpu, in.r1));
    const Shifted result = shift_left(value, shift_amount(cpu, in.second));
    set_gpr_pair(cpu, in.r1, result.value);
    set_arithmetic_code(cpu, result.value, result.overflow);
}

void shift_right_double(Cpu& cpu, Rs in) {
    const auto value = static_cast<std::int64_t>(gpr_pair(cpu, in.r1));
    const std::int64_t result = value >> shift_amount(cpu, in.second);
    set_gpr_pair(cpu, in.r1, result);
    set_code(cpu, result <=> 0);
}

// What ESA/390 and z/Architecture add.

/// Extends with the sign if T has one, and otherwise with zeros.
template <typename T, typename Fields>
void load_extended(Cpu& cpu, Fields in) {
    // NOLINTNEXTLINE(bugprone-signed-char-misuse): it is a number
    cpu.gpr(in.r1) = static_cast<std::uint32_t>(second_operand<T>(cpu, in));
}

bool is_condition_met(const Cpu& cpu, unsigned mask) {
    return selects(mask, cpu.state.psw.condition_code);
}

void load_register_on_condition(Cpu& cpu, Rrf in) {
    if (is_condition_met(cpu, in.m3())) cpu.gpr(in.r1) = cpu.gpr(in.r2);
}

void load_immediate_on_condition(Cpu& cpu, Ri in) {
    if (is_condition_met(cpu, in.r3.number())) cpu.gpr(in.r1) = second_word(cpu, in);
}

void load_on_condition(Cpu& cpu, Rsy in) {
    if (is_condition_met(cpu, in.m3()))
        cpu.gpr(in.r1) = cpu.fetch<std::uint32_t>(cpu.address(in.second));
}

void store_on_condition(Cpu& cpu, Rsy in) {
    if (is_condition_met(cpu, in.m3())) cpu.store(cpu.address(in.second), cpu.gpr(in.r1));
}

std::uint64_t carry(const Cpu& cpu) {
    return static_cast<unsigned>(cpu.state.psw.condition_code) >> 1U;
}

template <typename Fields>
void add_logical_with_carry(Cpu& cpu, Fields in) {
    set_logical_result(cpu, in.r1, carry(cpu) + cpu.gpr(in.r1) + second_word(cpu, in));
}

/// A borrow is the lack of a carry.
template <typename Fields>
void subtract_logical_with_borrow(Cpu& cpu, Fields in) {
    set_logical_result(cpu, in.r1, carry(cpu) + cpu.gpr(in.r1) + ~second_word(cpu, in));
}

template <typename Fields>
void multiply_logical(Cpu& cpu, Fields in) {
    specify(in.r1.is_even());
    set_gpr_pair(cpu, in.r1, std::uint64_t{cpu.gpr(in.r1.odd())} * second_word(cpu, in));
}

template <typename Fields>
void divide_logical(Cpu& cpu, Fields in) {
    const std::uint64_t dividend = gpr_pair(cpu, in.r1);
    const std::uint32_t divisor = second_word(cpu, in);
    if (dividend >> 32U >= divisor) return recognize(ProgramInterruption::fixed_point_divide);
    cpu.gpr(in.r1) = static_cast<std::uint32_t>(dividend % divisor);
    cpu.gpr(in.r1.odd()) = static_cast<std::uint32_t>(dividend / divisor);
}

template <typename T>
void move_halfword_immediate(Cpu& cpu, Sil in) {
    cpu.store(cpu.address(in.first), T{in.i2});
}

template <typename T>
void compare_halfword_immediate(Cpu& cpu, Sil in) {
    set_code(cpu, cpu.fetch<T>(cpu.address(in.first)) <=> T{in.i2});
}

void add_immediate_to_storage(Cpu& cpu, Siy in) {
    const Address address = cpu.address(in.first);
    const std::int64_t sum =
        std::int64_t{cpu.fetch<std::int32_t>(address)} + static_cast<std::int8_t>(in.i2);
    cpu.store(address, static_cast<std::uint32_t>(sum));
    set_arithmetic_code(cpu, sum, !fits_word(sum));
}

void add_logical_immediate_to_storage(Cpu& cpu, Siy in) {
    const Address address = cpu.address(in.first);
    const auto addend = static_cast<std::uint32_t>(int{static_cast<std::int8_t>(in.i2)});
    const std::uint64_t sum = std::uint64_t{cpu.fetch<std::uint32_t>(address)} + addend;
    cpu.store(address, static_cast<std::uint32_t>(sum));
    set_code(cpu, logical_code(sum));
}

void load_and_add(Cpu& cpu, Rsy in) {
    const std::int64_t addend = signed_gpr(cpu, in.r3);
    load_and_update(cpu, in, std::plus{});
    const std::int64_t sum = signed_gpr(cpu, in.r1) + addend;
    set_arithmetic_code(cpu, sum, !fits_word(sum));
}

void load_and_add_logical(Cpu& cpu, Rsy in) {
    const std::uint64_t addend = cpu.gpr(in.r3);
    load_and_update(cpu, in, std::plus{});
    set_code(cpu, logical_code(cpu.gpr(in.r1) + addend));
}

constexpr auto fixed_point_bindings = std::to_array<Binding>({
    {Op::LR, handler<load<Rr>>},
    {Op::L, handler<load<Rx>>},
    {Op::LH, handler<load_halfword<Rx>>},
    {Op::LTR, handler<load_and_test<Rr>>},
    {Op::LCR, handler<load_complement>},
    {Op::LPR, handler<load_positive>},
    {Op::LNR, handler<load_negative>},
    {Op::LM, handler<load_multiple<Rs>>},
    {Op::AR, handler<add<Rr>>},
    {Op::A, handler<add<Rx>>},
    {Op::AH, handler<add_halfword<Rx>>},
    {Op::ALR, handler<add_logical<Rr>>},
    {Op::AL, handler<add_logical<Rx>>},
    {Op::SR, handler<subtract<Rr>>},
    {Op::S, handler<subtract<Rx>>},
    {Op::SH, handler<subtract_halfword<Rx>>},
    {Op::SLR, handler<subtract_logical<Rr>>},
    {Op::SL, handler<subtract_logical<Rx>>},
    {Op::CR, handler<compare<Rr>>},
    {Op::C, handler<compare<Rx>>},
    {Op::CH, handler<compare_halfword<Rx>>},
    {Op::MR, handler<multiply<Rr>>},
    {Op::M, handler<multiply<Rx>>},
    {Op::LHI, handler<load<Ri>>},
    {Op::AHI, handler<add<Ri>>},
    {Op::CHI, handler<compare<Ri>>},
    {Op::MHI, handler<multiply_single<Ri>>},
    {Op::MS, handler<multiply_single<Rx>>},
    {Op::MSR, handler<multiply_single<Rre>>},
    {Op::MH, handler<multiply_halfword<Rx>>},
    {Op::DR, handler<divide<Rr>>},
    {Op::D, handler<divide<Rx>>},
    {Op::ST, handler<store<Rx>>},
    {Op::STH, handler<store_halfword<Rx>>},
    {Op::STM, handler<store_multiple<Rs>>},
    {Op::SLA, handler<shift_left_single<Rs>>},
    {Op::SRA, handler<shift_right_single<Rs>>},
    {Op::SLDA, handler<shift_left_double>},
    {Op::SRDA, handler<shift_right_double>},
    {Op::LY, handler<load<Rxy>>},
    {Op::LRL, handler<load<Relative>>},
    {Op::IILF, handler<load<Ril>>},
    {Op::LLILF, handler<load<Ril>>},
    {Op::LT, handler<load_and_test<Rxy>>},
    {Op::LHY, handler<load_halfword<Rxy>>},
    {Op::LHRL, handler<load_halfword<Relative>>},
    {Op::LHR, handler<load_halfword<Rre>>},
    {Op::LB, handler<load_extended<std::int8_t, Rxy>>},
    {Op::LBR, handler<load_extended<std::int8_t, Rre>>},
    {Op::LLC, handler<load_extended<Byte, Rxy>>},
    {Op::LLGC, handler<load_extended<Byte, Rxy>>},
    {Op::LLCR, handler<load_extended<Byte, Rre>>},
    {Op::LLH, handler<load_extended<std::uint16_t, Rxy>>},
    {Op::LLGH, handler<load_extended<std::uint16_t, Rxy>>},
    {Op::LLHR, handler<load_extended<std::uint16_t, Rre>>},
    {Op::LLHRL, handler<load_extended<std::uint16_t, Relative>>},
    {Op::LMY, handler<load_multiple<Rsy>>},
    {Op::LOCR, handler<load_register_on_condition>},
    {Op::LOCHI, handler<load_immediate_on_condition>},
    {Op::LOC, handler<load_on_condition>},
    {Op::STOC, handler<store_on_condition>},
    {Op::AY, handler<add<Rxy>>},
    {Op::AFI, handler<add<Ril>>},
    {Op::ARK, handler<add<Rrf>>},
    {Op::AHIK, handler<add<RieD>>},
    {Op::AHY, handler<add_halfword<Rxy>>},
    {Op::ALY, handler<add_logical<Rxy>>},
    {Op::ALFI, handler<add_logical<Ril>>},
    {Op::ALRK, handler<add_logical<Rrf>>},
    {Op::ALHSIK, handler<add_logical<RieD>>},
    {Op::ALCR, handler<add_logical_with_carry<Rre>>},
    {Op::ALC, handler<add_logical_with_carry<Rxy>>},
    {Op::ASI, handler<add_immediate_to_storage>},
    {Op::ALSI, handler<add_logical_immediate_to_storage>},
    {Op::LAA, handler<load_and_add>},
    {Op::LAAL, handler<load_and_add_logical>},
    {Op::SY, handler<subtract<Rxy>>},
    {Op::SRK, handler<subtract<Rrf>>},
    {Op::SHY, handler<subtract_halfword<Rxy>>},
    {Op::SLY, handler<subtract_logical<Rxy>>},
    {Op::SLFI, handler<subtract_logical<Ril>>},
    {Op::SLRK, handler<subtract_logical<Rrf>>},
    {Op::SLBR, handler<subtract_logical_with_borrow<Rre>>},
    {Op::SLB, handler<subtract_logical_with_borrow<Rxy>>},
    {Op::CY, handler<compare<Rxy>>},
    {Op::CFI, handler<compare<Ril>>},
    {Op::CRL, handler<compare<Relative>>},
    {Op::CHY, handler<compare_halfword<Rxy>>},
    {Op::CHRL, handler<compare_halfword<Relative>>},
    {Op::CHHSI, handler<compare_halfword_immediate<std::int16_t>>},
    {Op::CHSI, handler<compare_halfword_immediate<std::int32_t>>},
    {Op::MFY, handler<multiply<Rxy>>},
    {Op::MHY, handler<multiply_halfword<Rxy>>},
    {Op::MSY, handler<multiply_single<Rxy>>},
    {Op::MSFI, handler<multiply_single<Ril>>},
    {Op::MLR, handler<multiply_logical<Rre>>},
    {Op::ML, handler<multiply_logical<Rxy>>},
    {Op::DLR, handler<divide_logical<Rre>>},
    {Op::DL, handler<divide_logical<Rxy>>},
    {Op::STY, handler<store<Rxy>>},
    {Op::STRL, handler<store<Relative>>},
    {Op::STHY, handler<store_halfword<Rxy>>},
    {Op::STHRL, handler<store_halfword<Relative>>},
    {Op::STMY, handler<store_multiple<Rsy>>},
    {Op::MVHHI, handler<move_halfword_immediate<std::int16_t>>},
    {Op::MVHI, handler<move_halfword_immediate<std::int32_t>>},
    {Op::SLAK, handler<shift_left_single<Rsy>>},
    {Op::SRAK, handler<shift_right_single<Rsy>>},
});

}  // namespace

std::span<const Binding> fixed_point_instructions() {
    return fixed_point_bindings;
}

}  // namespace jit360::interp
