// System 80's own problem-state instructions.
#include "jit/frontend/instructions/semantics.hpp"
#include "jit/frontend/state/operands.hpp"

namespace jit360::jit::frontend {
namespace {
namespace system80 {

// In the left half of a word, a halfword overflows as the word does.
void add_immediate(Guest& g) {
    const Field field = writable(g, 2);
    const U32 a = narrow(load_bytes(g.ir, field)) << 16;
    const U32 b = (g.second_byte() << 24).shifted_right_signed(8);
    const U32 sum = a + b;
    if (g.program_mask().fixed_point_overflow()) g.guard(!sum_overflows(a, b, sum));
    g.cc.set_sum(a, b, sum);
    store_bytes(g.ir, field, widen(sum >> 16));
}

template <bool Compares>
void test_and_skip(Guest& g) {
    const auto in = g.as<Sm>();
    if (in.d4 % 2 != 0) return g.leave_to_baseline();
    const U32 byte = narrow(load_bytes(g.ir, readable(g, 1, AddressField::second)));
    if (Compares) {
        g.cc.set_logical_order(byte, g.second_byte());
    } else {
        g.cc.set_mask_test(byte & g.second_byte(), g.second_byte());
    }
    BranchTarget target;
    target.address = g.word((g.next_address + in.d4).value());
    g.branch = Branch{g.cc.matches(in.m3), target, in.m3};
}

void compare_and_swap_under_mask(Guest& g) {
    const auto in = g.as<Rs>();
    const Field field = writable(g, 4);
    const U32 word = narrow(load_bytes(g.ir, field));
    const U32 expected = g.gpr[in.r1.odd()] & g.gpr[in.r1];
    const U32 found = word & g.gpr[in.r1];
    const U32 swapped = word ^ ((word ^ g.gpr[in.r3.odd()]) & g.gpr[in.r3]);
    store_bytes(g.ir, field, widen(swapped.where(expected.equals(found), word)));
    g.cc.set_logical_order(expected, found);
}

// A single register is shifted as a pair: beside a copy of itself if it goes in a circle, and
// otherwise beside the bits that come in.
void shift_logical(Guest& g) {
    const ShiftMode mode(g.as<Rs>());
    if (!mode.is_defined() || (mode.is_double && !g.r1().is_even())) return g.leave_to_baseline();
    const U64 amount = widen(sum_of(g, reference(g)) & 63);
    const std::uint64_t fill = mode.fills_with_ones ? ir::all_ones(mode.is_double ? 8 : 4) : 0;
    U64 value = (mode.is_double ? g.gpr.pair(g.r1()) : widen(g.gpr[g.r1()])) ^ fill;
    if (mode.is_circular && !mode.is_double) value = value << 32 | value;

    U64 result = (mode.is_right ? value >> amount : value << amount) ^ fill;
    if (mode.is_circular) {
        const U64 rest = -amount & 63;
        result = result | (mode.is_right ? value << rest : value >> rest);
    }
    mode.is_double ? g.gpr.set_pair(g.r1(), result) : g.gpr.set(g.r1(), narrow(result));
}

constexpr auto semantics = std::to_array<Semantics>({
    {Op::AI, add_immediate, true},
    {Op::CLIS, test_and_skip<true>, true},
    {Op::TMS, test_and_skip<false>, true},
    {Op::CSM, compare_and_swap_under_mask},
    {Op::SHL, shift_logical},
});

}  // namespace system80
}  // namespace

std::span<const Semantics> system80_semantics() {
    return system80::semantics;
}

}  // namespace jit360::jit::frontend
