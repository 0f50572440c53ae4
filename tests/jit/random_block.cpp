#include "tests/jit/random_block.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <stdexcept>

#include "jit/backend/backend.hpp"

namespace jit360::test {
namespace {

namespace ir = jit::ir;
using ir::Relation;

std::uint64_t mix(std::uint64_t a, std::uint64_t b, std::uint64_t c, std::uint64_t d) {
    return a + 3 * b + 5 * c + 7 * d;
}

constexpr std::array<std::uint16_t, 4> small_table{7, 0xFFFF, 0, 0x1234};
constexpr std::array<std::uint64_t, 4> large_table{1, ~std::uint64_t{0}, 0, 0x1234'5678'9ABC};

}  // namespace

RandomBlock::RandomBlock(std::uint64_t seed, Byte* memory, HostLevel level)
    : random_(seed), memory_(memory), level_(level) {
    for (std::uint64_t& word : before) word = number();
    after = before;
    builder.begin_block(builder.region().entry_block = builder.new_block());
    for (unsigned n = 0; n < before.size(); ++n) {
        terms_.push_back({{builder, builder.get(8, 8 * n)}, before[n]});
    }
    for (int step = 0; step < 150 && !result; ++step) take_step();
    builder.guard(builder.truth(false), exit(true));
    builder.leave(0, 0);
}

std::uint64_t RandomBlock::number() {
    const std::uint64_t bits = random_() >> below(64);
    const std::uint64_t power = std::bit_floor(bits);
    const std::array<std::uint64_t, 8> choices{
        bits, ~bits, power, power - 1, (power - 1) << below(64), below(66), 0, random_()};
    return choices[below(choices.size())];
}

// The latest term is a favourite, so that back ends find operations to combine.
RandomBlock::Term RandomBlock::pick() {
    const unsigned kind = below(4);
    if (kind == 0) return constant(number());
    return kind == 1 ? terms_.back() : terms_[below(terms_.size())];
}

RandomBlock::Fact RandomBlock::fact() {
    Term a = pick();
    Term b = below(4) == 0 ? constant(below(2) == 0 ? 0 : a.number + below(3) - 1) : pick();
    const bool is_narrow = below(2) == 0;
    std::array<std::int64_t, 2> signs{};
    for (Term* term : {&a, &b}) {
        if (is_narrow) *term = {widen(narrow(term->value)), term->number & 0xFFFF'FFFF};
        signs[term == &b ? 1 : 0] = is_narrow ? static_cast<std::int32_t>(term->number)
                                              : static_cast<std::int64_t>(term->number);
    }
    const std::array<std::pair<Relation, bool>, 6> relations{{
        {Relation::equal, a.number == b.number},
        {Relation::below, a.number < b.number},
        {Relation::above, a.number > b.number},
        {Relation::less, signs[0] < signs[1]},
        {Relation::greater, signs[0] > signs[1]},
        {Relation::no_common_bits, (a.number & b.number) == 0},
    }};
    const auto [relation, holds] = relations[below(relations.size())];
    const ir::Condition condition =
        builder.compare(relation, is_narrow ? 4 : 8, a.value.value(), b.value.value());
    return below(2) == 0 ? Fact{condition, holds} : Fact{!condition, !holds};
}

RandomBlock::Field RandomBlock::field(std::uint32_t zone) {
    const std::uint32_t offset = zone + (below(below(2) == 0 ? 40 : 4300) & ~0U << below(5));
    if (below(3) == 0) return {{ir::Value::none, offset}, memory_ + offset};
    const Term base = below(2) == 0 ? terms_[below(2)] : pick();
    return {{(base.value & 0x3FF).value(), offset}, memory_ + offset + (base.number & 0x3FF)};
}

void RandomBlock::take_step() {
    const unsigned kind = below(40);
    if (kind < 5) return put(below(after.size()));
    if (kind < 8) return change_memory();
    if (kind == 8) return move_words();
    if (kind == 9) return guard_zeros();
    if (kind == 10) return branch(below(12) == 0);
    if (kind < 13) return guard(below(12) == 0);
    const Term left = pick();
    const Term term = kind < 16   ? read_memory()
                      : kind < 22 ? combine_narrow(left, pick())
                                  : combine(left, pick());
    if (term.number > term.value.bound()) throw std::logic_error("a value exceeds its bound");
    if (below(2) == 0 && terms_.size() > after.size()) terms_.pop_back();
    terms_.push_back(term);
}

void RandomBlock::put(unsigned word, bool is_reached) {
    const Term term = pick();
    builder.put(8, 8 * word, term.value.value());
    if (is_reached) after[word] = term.number;
}

// What an exit writes is computed by its snapshot, unless the main path needs it too.
std::uint16_t RandomBlock::exit(bool is_taken) {
    is_taken = is_taken && !result;
    builder.begin_exit();
    for (unsigned n = below(2); n < after.size(); n += is_taken ? 2 : 8) put(n, is_taken);
    const std::uint16_t number = builder.end_exit();
    if (is_taken) result = jit::backend::guard_failed + number;
    return number;
}

/// Three in a row, of which any may be the one that fails.
void RandomBlock::guard(bool fails) {
    const std::array facts{fact(), fact(), fact()};
    const unsigned failing = fails ? below(facts.size()) : 3;
    for (unsigned n = 0; n < facts.size(); ++n) {
        const auto& [condition, holds] = facts[n];
        const ir::Condition demand = holds != (n == failing) ? condition : !condition;
        if (!builder.is_established(demand)) builder.guard(demand, exit(n == failing));
    }
}

void RandomBlock::guard_zeros() {
    const Field zeros = field(nonzero_byte - zone_size / 2);
    const unsigned count = length();
    // Some fields end or begin just beside the byte that is not zero, or on it.
    std::int64_t move = 0;
    if (below(4) == 0) move = memory_ + nonzero_byte + 1 - below(count + 2) - zeros.bytes;
    const ir::Pointer at = zeros.at + static_cast<std::uint32_t>(move);
    if (builder.are_known_zeros(at, count)) return;
    const bool fails = std::any_of(zeros.bytes + move, zeros.bytes + move + count, std::identity());
    builder.guard_zeros(at, count, exit(fails));
}

void RandomBlock::branch(bool is_taken) {
    const auto [condition, holds] = fact();
    if (condition.is_always() || condition.is_never()) return;
    const ir::Value start = builder.begin_branch(holds == is_taken ? condition : !condition);
    for (int n = 0; n < 3; ++n) put(below(after.size()), is_taken);
    const std::uint32_t operand = below(1U << 30U);
    builder.leave(operand, 0);
    builder.end_branch(start);
    if (is_taken) result = operand;
}

void RandomBlock::change_memory() {
    const Field to = field();
    const Term term = pick();
    const unsigned count = length();
    const unsigned width = 1U << below(4);
    switch (below(5)) {
        case 0: {
            const Field from = field();
            builder.copy(to.at, from.at, count);
            std::memmove(to.bytes, from.bytes, count);
            break;
        }
        case 1:
            builder.fill(to.at, count, (term.value & 0xFF).value());
            std::fill_n(to.bytes, count, static_cast<Byte>(term.number));
            break;
        default: {
            const bool is_big = below(2) == 0;
            builder.store(width, to.at, (term.value & ir::all_ones(width)).value(),
                          is_big ? ir::ByteOrder::big : ir::ByteOrder::little);
            std::memcpy(to.bytes, &term.number, width);
            if (is_big) std::reverse(to.bytes, to.bytes + width);
        }
    }
}

void RandomBlock::move_words() {
    const Field words = field();
    const unsigned count = 1 + below(16);
    const unsigned offset = 4 * below(16);
    const bool saves = below(2) == 0;
    saves ? builder.save_words(words.at, offset, count)
          : builder.restore_words(words.at, offset, count);
    Byte* state = reinterpret_cast<Byte*>(after.data()) + offset;
    for (unsigned n = 0; n < 4 * count; ++n) {
        (saves ? words.bytes[n] : state[n ^ 3]) = saves ? state[n ^ 3] : words.bytes[n];
    }
}

RandomBlock::Term RandomBlock::read_memory() {
    const Field from = field();
    if (level_ != HostLevel::portable && below(8) == 0) {
        ir::ByteSet set;
        for (unsigned n = below(40); n != 0; --n) set.set(below(256));
        const Byte* found =
            std::find_if(from.bytes, from.bytes + 16, [&](Byte b) { return set[b]; });
        return {{builder, builder.find_member(from.at, set)},
                static_cast<std::uint64_t>(found - from.bytes)};
    }
    const unsigned width = 1U << below(4);
    const bool is_big = below(2) == 0;
    std::uint64_t number = 0;
    for (unsigned n = 0; n < width; ++n)
        number = number << 8U | from.bytes[is_big ? n : width - 1 - n];
    const auto order = is_big ? ir::ByteOrder::big : ir::ByteOrder::little;
    return {{builder, builder.load(width, from.at, order)}, number};
}

RandomBlock::Term RandomBlock::call(const Term& a, const Term& b) {
    const Term c = pick();
    const Term d = pick();
    const ir::Value sum = builder.call(
        std::bit_cast<std::uintptr_t>(&mix),
        {a.value.value(), b.value.value(), c.value.value(), d.value.value()}, ir::Reach::memory);
    return {{builder, sum}, mix(a.number, b.number, c.number, d.number)};
}

RandomBlock::Term RandomBlock::move_bits(const Term& term) {
    const std::uint64_t some_nibbles = ((random_() | random_()) & 0x0101'0101'0101'0101) * 0xF;
    const std::array<std::uint64_t, 4> masks{some_nibbles, 0x0F0F'0F0F'0F0F'0F0F, 0xF00F, number()};
    const std::uint64_t mask = masks[below(masks.size())];
    std::uint64_t spread = 0;
    std::uint64_t packed = 0;
    for (unsigned bit = 0, count = 0; bit < 64; ++bit) {
        if ((mask >> bit & 1) == 0) continue;
        spread |= (term.number >> count & 1) << bit;
        packed |= (term.number >> bit & 1) << count++;
    }
    if (below(2) == 0) return {deposit(term.value, mask), spread};
    return {extract(term.value, mask), packed};
}

RandomBlock::Term RandomBlock::combine(const Term& left, const Term& right) {
    const auto [a, x] = left;
    const auto [b, y] = right;
    const auto signed_x = static_cast<std::int64_t>(x);
    const unsigned count = below(64);
    switch (below(28)) {
        case 0: return {a + b, x + y};
        case 1: return {a - b, x - y};
        case 2: return {a * b, x * y};
        case 3:
            return {a.apply(ir::Opcode::multiply_high, b),
                    static_cast<std::uint64_t>(ir::Wide{x} * y >> 64U)};
        case 4: return {a / (b | 1), x / (y | 1)};
        case 5:
            return {a.apply(ir::Opcode::divide_signed, b >> 1 | 1),
                    static_cast<std::uint64_t>(signed_x / static_cast<std::int64_t>(y >> 1 | 1))};
        case 6: {
            // The divisor exceeds the high half, often by very little.
            const std::uint64_t high = x & y & ~std::uint64_t{1};
            return {divide_wide(a & b & ~std::uint64_t{1}, a + b, b | 1),
                    static_cast<std::uint64_t>((ir::Wide{high} << 64U | (x + y)) / (y | 1))};
        }
        case 7: return {a & b, x & y};
        case 8: return {a | b, x | y};
        case 9: return {a ^ b, x ^ y};
        case 10: return {~a, ~x};
        case 11: return {a << b, x << y % 64};
        case 12: return {a >> b, x >> y % 64};
        case 13: return {a.shifted_right_signed(b), static_cast<std::uint64_t>(signed_x >> y % 64)};
        case 14: return {a << count, x << count};
        case 15: return {a >> count, x >> count};
        case 16: return {a * 5, x * 5};
        case 17: return {a.leading_zeros(), static_cast<std::uint64_t>(std::countl_zero(x))};
        case 18: return {a.absolute(), signed_x < 0 ? 0 - x : x};
        case 19: return {lookup(small_table, a & 3), small_table[x & 3]};
        case 20: return {lookup(large_table, a & 3), large_table[x & 3]};
        case 21: return move_bits(left);
        case 22: return call(left, right);
        default: break;
    }
    const auto [condition, holds] = fact();
    switch (below(4)) {
        case 0: return {widen(as_bit(condition)), holds ? 1U : 0U};
        case 1:
            // The second correction may be of a value that the condition tests.
            terms_.push_back({b.except_rarely(condition, count), holds ? count : y});
            return {a.except_rarely(condition, 7), holds ? 7 : x};
        default: return {a.where(condition, b), holds ? x : y};
    }
}

RandomBlock::Term RandomBlock::combine_narrow(const Term& left, const Term& right) {
    const ir::U32 a = narrow(left.value);
    const ir::U32 b = narrow(right.value);
    const auto x = static_cast<std::uint32_t>(left.number);
    const auto y = static_cast<std::uint32_t>(right.number);
    const auto extended = [](std::int64_t number) { return static_cast<std::uint64_t>(number); };
    const auto word = [](ir::U32 value, std::uint32_t number) {
        return Term{widen(value), number};
    };
    const unsigned count = below(32);
    switch (below(13)) {
        case 0: return word(a + b, x + y);
        case 1: return word(a - b, x - y);
        case 2: return word(a * b, x * y);
        case 3: return word(a ^ ~b, x ^ ~y);
        case 4: return word(a << b, x << y % 32);
        case 5: return word(a >> b, x >> y % 32);
        case 6: return word(a << count, x << count);
        case 7: return word(a >> count, x >> count);
        case 8: return word(a.shifted_right_signed(count), static_cast<std::int32_t>(x) >> count);
        case 9: return word(a.leading_zeros(), std::countl_zero(x));
        case 10: return word(narrow(sign_extend(a & 0xFFFF, 2)), static_cast<std::int16_t>(x));
        case 11: return {sign_extend(a & 0xFF, 1), extended(static_cast<std::int8_t>(x))};
        default: return {sign_extend(a), extended(static_cast<std::int32_t>(x))};
    }
}

}  // namespace jit360::test
