// Logical operations on registers and single bytes. Those on fields are in characters.cpp.
#include <algorithm>
#include <array>
#include <bit>
#include <functional>

#include "interp/dispatch.hpp"
#include "interp/operands.hpp"

namespace jit360::interp {
namespace {

using And = std::bit_and<>;
using Or = std::bit_or<>;
using ExclusiveOr = std::bit_xor<>;

template <typename Fields>
void move_immediate(Cpu& cpu, Fields in) {
    cpu.store(cpu.address(in.first), in.i2);
}

template <typename Fields>
void compare_logical(Cpu& cpu, Fields in) {
    set_code(cpu, cpu.gpr(in.r1) <=> second_word(cpu, in));
}

template <typename Fields>
void compare_logical_immediate(Cpu& cpu, Fields in) {
    set_code(cpu, cpu.fetch<Byte>(cpu.address(in.first)) <=> in.i2);
}

template <typename Connective, typename Fields>
void connect(Cpu& cpu, Fields in) {
    cpu.gpr(in.r1) = Connective{}(cpu.gpr(source_register(in)), second_word(cpu, in));
    set_boolean_code(cpu, cpu.gpr(in.r1));
}

template <typename Connective, typename Fields>
void connect_immediate(Cpu& cpu, Fields in) {
    const Address address = cpu.address(in.first);
    const auto result = static_cast<Byte>(Connective{}(cpu.fetch<Byte>(address), in.i2));
    cpu.store(address, result);
    set_boolean_code(cpu, result);
}

template <typename Fields>
void test_under_mask(Cpu& cpu, Fields in) {
    set_code(cpu, code_under_mask(cpu.fetch<Byte>(cpu.address(in.first)), in.i2));
}

/// Mixed bits give 1 or 2, by the leftmost of them.
template <unsigned shift>
void test_register_under_mask(Cpu& cpu, Ri in) {
    const std::uint32_t mask = static_cast<std::uint16_t>(in.i2);
    const std::uint32_t selected = cpu.gpr(in.r1) >> shift & mask;
    if (selected == 0) return set_code(cpu, ConditionCode::zero);
    if (selected == mask) return set_code(cpu, ConditionCode::ones);
    set_code(cpu, (selected & std::bit_floor(mask)) == 0 ? ConditionCode{1} : ConditionCode{2});
}

template <typename Fields>
void insert_character(Cpu& cpu, Fields in) {
    insert_byte(cpu.gpr(in.r1), cpu.fetch<Byte>(cpu.address(in)));
}

template <typename Fields>
void store_character(Cpu& cpu, Fields in) {
    cpu.store(cpu.address(in), static_cast<Byte>(cpu.gpr(in.r1)));
}

template <typename Fields>
void load_address(Cpu& cpu, Fields in) {
    cpu.gpr(in.r1) = cpu.effective_address(in.second, in.x2);
}

/// Up to four bytes, on the left of a word of zeros.
using Characters = std::array<Byte, 4>;

template <typename Fields>
bool mask_selects(Fields in, unsigned position) {
    return (in.m3() & (8U >> position)) != 0;
}

template <typename Fields>
Characters register_characters(Cpu& cpu, Fields in) {
    Characters all{}, selected{};
    store_big_endian(all.data(), cpu.gpr(in.r1));
    for (unsigned position = 0, count = 0; position < 4; ++position) {
        if (mask_selects(in, position)) selected[count++] = all[position];
    }
    return selected;
}

/// Even with a mask of zero, ICM and CLM need one byte to be accessible.
template <typename Fields>
Address checked_address(Cpu& cpu, Fields in) {
    const Address address = cpu.address(in.second);
    cpu.check(Access::fetch, address, 1);
    return address;
}

template <typename Fields>
void insert_characters_under_mask(Cpu& cpu, Fields in) {
    Characters all{}, inserted{};
    cpu.fetch(checked_address(cpu, in), std::span(inserted).first(std::popcount(in.m3())));
    store_big_endian(all.data(), cpu.gpr(in.r1));
    for (unsigned position = 0, count = 0; position < 4; ++position) {
        if (mask_selects(in, position)) all[position] = inserted[count++];
    }
    cpu.gpr(in.r1) = load_big_endian<std::uint32_t>(all.data());
    set_code(cpu, load_big_endian<std::int32_t>(inserted.data()) <=> 0);
}

template <typename Fields>
void store_characters_under_mask(Cpu& cpu, Fields in) {
    if (in.m3() == 0) return;
    const Characters characters = register_characters(cpu, in);
    cpu.store(cpu.address(in.second), std::span(characters).first(std::popcount(in.m3())));
}

/// Bytes after the first difference need not exist.
template <typename Fields>
void compare_logical_characters_under_mask(Cpu& cpu, Fields in) {
    const Characters first = register_characters(cpu, in);
    const Address second = checked_address(cpu, in);
    auto order = std::strong_ordering::equal;
    for (int i = 0; i < std::popcount(in.m3()) && std::is_eq(order); ++i) {
        order = first[i] <=> cpu.fetch<Byte>(second + i);
    }
    set_code(cpu, order);
}

template <typename Fields>
void shift_left_single_logical(Cpu& cpu, Fields in) {
    const std::uint64_t value = cpu.gpr(source_register(in));
    cpu.gpr(in.r1) = static_cast<std::uint32_t>(value << shift_amount(cpu, in.second));
}

template <typename Fields>
void shift_right_single_logical(Cpu& cpu, Fields in) {
    const std::uint64_t value = cpu.gpr(source_register(in));
    cpu.gpr(in.r1) = static_cast<std::uint32_t>(value >> shift_amount(cpu, in.second));
}

void shift_left_double_logical(Cpu& cpu, Rs in) {
    set_gpr_pair(cpu, in.r1, gpr_pair(cpu, in.r1) << shift_amount(cpu, in.second));
}

void shift_right_double_logical(Cpu& cpu, Rs in) {
    set_gpr_pair(cpu, in.r1, gpr_pair(cpu, in.r1) >> shift_amount(cpu, in.second));
}

void test_and_set(Cpu& cpu, S in) {
    const Address address = cpu.address(in.second);
    const auto byte = cpu.fetch<Byte>(address);
    cpu.store(address, Byte{0xFF});
    set_boolean_code(cpu, byte & 0x80U);
}

/// Returns what storage held. The operand must accept a store even if none takes place.
template <typename Word>
Word swap_if_equal(Cpu& cpu, Address address, Word expected, Word replacement) {
    specify(address.is_aligned(sizeof(Word)));
    cpu.check(Access::store, address, sizeof(Word));
    const auto found = cpu.fetch<Word>(address);
    if (found == expected) cpu.store(address, replacement);
    set_code(cpu, found == expected ? ConditionCode::equal : ConditionCode::nonzero);
    return found;
}

template <typename Fields>
void compare_and_swap(Cpu& cpu, Fields in) {
    cpu.gpr(in.r1) = swap_if_equal(cpu, cpu.address(in.second), cpu.gpr(in.r1), cpu.gpr(in.r3));
}

template <typename Fields>
void compare_double_and_swap(Cpu& cpu, Fields in) {
    const Address address = cpu.address(in.second);
    set_gpr_pair(cpu, in.r1,
                 swap_if_equal(cpu, address, gpr_pair(cpu, in.r1), gpr_pair(cpu, in.r3)));
}

// What ESA/390 and z/Architecture add.

void load_address_relative(Cpu& cpu, Relative in) {
    cpu.gpr(in.r1) = in.address & cpu.state.psw.address_mask();
}

template <typename Fields>
void load_thirty_one_bits(Cpu& cpu, Fields in) {
    cpu.gpr(in.r1) = second_word(cpu, in) & ~Psw::mode_bit;
}

std::uint32_t unsigned_immediate(Ri in) {
    return static_cast<std::uint16_t>(in.i2);
}

template <unsigned shift>
void insert_immediate(Cpu& cpu, Ri in) {
    cpu.gpr(in.r1) = (cpu.gpr(in.r1) & ~(0xFFFFU << shift)) | unsigned_immediate(in) << shift;
}

template <unsigned shift>
void load_logical_immediate(Cpu& cpu, Ri in) {
    cpu.gpr(in.r1) = unsigned_immediate(in) << shift;
}

/// The other half of the register stays, and has no part in the code.
template <typename Connective, unsigned shift>
void connect_halfword(Cpu& cpu, Ri in) {
    const std::uint32_t result =
        Connective{}(cpu.gpr(in.r1) >> shift & 0xFFFFU, unsigned_immediate(in));
    cpu.gpr(in.r1) = (cpu.gpr(in.r1) & ~(0xFFFFU << shift)) | result << shift;
    set_boolean_code(cpu, result);
}

template <typename Connective>
void load_and_connect(Cpu& cpu, Rsy in) {
    set_boolean_code(cpu, load_and_update(cpu, in, Connective{}));
}

void compare_logical_halfword(Cpu& cpu, Relative in) {
    set_code(cpu, cpu.gpr(in.r1) <=> std::uint32_t{second_operand<std::uint16_t>(cpu, in)});
}

template <typename T>
void compare_logical_halfword_immediate(Cpu& cpu, Sil in) {
    set_code(cpu, cpu.fetch<T>(cpu.address(in.first)) <=> T{static_cast<std::uint16_t>(in.i2)});
}

void rotate_left(Cpu& cpu, Rsy in) {
    cpu.gpr(in.r1) = std::rotl(cpu.gpr(in.r3), static_cast<int>(shift_amount(cpu, in.second)));
}

template <typename T>
T with_bytes_reversed(T value) {
    std::array<Byte, sizeof(T)> bytes{};
    store_big_endian(bytes.data(), value);
    std::ranges::reverse(bytes);
    return load_big_endian<T>(bytes.data());
}

template <typename Fields>
void load_reversed(Cpu& cpu, Fields in) {
    cpu.gpr(in.r1) = with_bytes_reversed(second_word(cpu, in));
}

void load_reversed_halfword(Cpu& cpu, Rxy in) {
    const std::uint16_t half = with_bytes_reversed(second_operand<std::uint16_t>(cpu, in));
    cpu.gpr(in.r1) = (cpu.gpr(in.r1) & 0xFFFF0000) | half;
}

template <typename T>
void store_reversed(Cpu& cpu, Rxy in) {
    cpu.store(cpu.address(in), with_bytes_reversed(static_cast<T>(cpu.gpr(in.r1))));
}

constexpr auto logical_bindings = std::to_array<Binding>({
    {Op::MVI, handler<move_immediate<Si>>},
    {Op::CLR, handler<compare_logical<Rr>>},
    {Op::CL, handler<compare_logical<Rx>>},
    {Op::CLI, handler<compare_logical_immediate<Si>>},
    {Op::NR, handler<connect<And, Rr>>},
    {Op::N, handler<connect<And, Rx>>},
    {Op::NI, handler<connect_immediate<And, Si>>},
    {Op::OR, handler<connect<Or, Rr>>},
    {Op::O, handler<connect<Or, Rx>>},
    {Op::OI, handler<connect_immediate<Or, Si>>},
    {Op::XR, handler<connect<ExclusiveOr, Rr>>},
    {Op::X, handler<connect<ExclusiveOr, Rx>>},
    {Op::XI, handler<connect_immediate<ExclusiveOr, Si>>},
    {Op::TMH, handler<test_register_under_mask<16>>},
    {Op::TML, handler<test_register_under_mask<0>>},
    {Op::TM, handler<test_under_mask<Si>>},
    {Op::IC, handler<insert_character<Rx>>},
    {Op::STC, handler<store_character<Rx>>},
    {Op::LA, handler<load_address<Rx>>},
    {Op::ICM, handler<insert_characters_under_mask<Rs>>},
    {Op::STCM, handler<store_characters_under_mask<Rs>>},
    {Op::CLM, handler<compare_logical_characters_under_mask<Rs>>},
    {Op::SLL, handler<shift_left_single_logical<Rs>>},
    {Op::SRL, handler<shift_right_single_logical<Rs>>},
    {Op::SLDL, handler<shift_left_double_logical>},
    {Op::SRDL, handler<shift_right_double_logical>},
    {Op::TS, handler<test_and_set>},
    {Op::CS, handler<compare_and_swap<Rs>>},
    {Op::CDS, handler<compare_double_and_swap<Rs>>},
    {Op::MVIY, handler<move_immediate<Siy>>},
    {Op::CLY, handler<compare_logical<Rxy>>},
    {Op::CLFI, handler<compare_logical<Ril>>},
    {Op::CLRL, handler<compare_logical<Relative>>},
    {Op::CLHRL, handler<compare_logical_halfword>},
    {Op::CLIY, handler<compare_logical_immediate<Siy>>},
    {Op::CLHHSI, handler<compare_logical_halfword_immediate<std::uint16_t>>},
    {Op::CLFHSI, handler<compare_logical_halfword_immediate<std::uint32_t>>},
    {Op::NY, handler<connect<And, Rxy>>},
    {Op::NRK, handler<connect<And, Rrf>>},
    {Op::NILF, handler<connect<And, Ril>>},
    {Op::NILH, handler<connect_halfword<And, 16>>},
    {Op::NILL, handler<connect_halfword<And, 0>>},
    {Op::NIY, handler<connect_immediate<And, Siy>>},
    {Op::LAN, handler<load_and_connect<And>>},
    {Op::OY, handler<connect<Or, Rxy>>},
    {Op::ORK, handler<connect<Or, Rrf>>},
    {Op::OILF, handler<connect<Or, Ril>>},
    {Op::OILH, handler<connect_halfword<Or, 16>>},
    {Op::OILL, handler<connect_halfword<Or, 0>>},
    {Op::OIY, handler<connect_immediate<Or, Siy>>},
    {Op::LAO, handler<load_and_connect<Or>>},
    {Op::XY, handler<connect<ExclusiveOr, Rxy>>},
    {Op::XRK, handler<connect<ExclusiveOr, Rrf>>},
    {Op::XILF, handler<connect<ExclusiveOr, Ril>>},
    {Op::XIY, handler<connect_immediate<ExclusiveOr, Siy>>},
    {Op::LAX, handler<load_and_connect<ExclusiveOr>>},
    {Op::TMY, handler<test_under_mask<Siy>>},
    {Op::ICY, handler<insert_character<Rxy>>},
    {Op::STCY, handler<store_character<Rxy>>},
    {Op::IILH, handler<insert_immediate<16>>},
    {Op::IILL, handler<insert_immediate<0>>},
    {Op::LLILH, handler<load_logical_immediate<16>>},
    {Op::LLILL, handler<load_logical_immediate<0>>},
    {Op::LAY, handler<load_address<Rxy>>},
    {Op::LARL, handler<load_address_relative>},
    {Op::LLGT, handler<load_thirty_one_bits<Rxy>>},
    {Op::LLGTR, handler<load_thirty_one_bits<Rre>>},
    {Op::ICMY, handler<insert_characters_under_mask<Rsy>>},
    {Op::STCMY, handler<store_characters_under_mask<Rsy>>},
    {Op::CLMY, handler<compare_logical_characters_under_mask<Rsy>>},
    {Op::SLLK, handler<shift_left_single_logical<Rsy>>},
    {Op::SRLK, handler<shift_right_single_logical<Rsy>>},
    {Op::RLL, handler<rotate_left>},
    {Op::LRVR, handler<load_reversed<Rre>>},
    {Op::LRV, handler<load_reversed<Rxy>>},
    {Op::LRVH, handler<load_reversed_halfword>},
    {Op::STRV, handler<store_reversed<std::uint32_t>>},
    {Op::STRVH, handler<store_reversed<std::uint16_t>>},
    {Op::CSY, handler<compare_and_swap<Rsy>>},
    {Op::CDSY, handler<compare_double_and_swap<Rsy>>},
});

}  // namespace

std::span<const Binding> logical_instructions() {
    return logical_bindings;
}

}  // namespace jit360::interp
