#include "jit/frontend/state/condition_code.hpp"

#include <bit>

namespace jit360::jit::frontend {
namespace {

// Sets of codes are branch masks.
constexpr unsigned codes_0_1 = 0b1100, codes_0_2 = 0b1010, codes_0_3 = 0b1001, codes_2_3 = 0b0011,
                   codes_1_3 = 0b0101, codes_0_1_2 = 0b1110, codes_0_1_3 = 0b1101,
                   all_codes = 0b1111;

unsigned only_code_in(unsigned mask) {
    return 3 - std::countr_zero(mask);
}

/// 0, 1 or 2. What is high is also unequal.
U32 order(Condition unequal, Condition high) {
    const U32 first = as_bit(unequal);
    return first + as_bit(high);
}

}  // namespace

void LazyConditionCode::begin_block() {
    define(Kind::incoming, 4, ir::Value::none);
    needs_incoming_ = false;
}

void LazyConditionCode::define(Kind kind, unsigned width, ir::Value a, ir::Value b, ir::Value c) {
    kind_ = kind;
    width_ = width;
    a_ = a;
    b_ = b;
    c_ = c;
    remaining_ = all_codes;
}

Condition LazyConditionCode::relate(Relation relation) const {
    return ir_.compare(relation, width_, a_, b_);
}

U32 LazyConditionCode::value() {
    const unsigned possible = possible_codes();
    if (std::has_single_bit(possible)) return {ir_, only_code_in(possible)};
    if (std::popcount(possible) == 2 && codes_of_kind() == codes_0_1_2 && kind_ != Kind::scan) {
        if (possible == codes_0_1) return as_bit(!is(0));
        return possible == codes_0_2 ? as_bit(!is(0)) << 1 : as_bit(is(2)) + 1;
    }
    switch (kind_) {
        case Kind::incoming:
            needs_incoming_ = true;
            return U32(ir_, ir_.get(4, condition_code_offset)).at_most(3);
        case Kind::number: return {ir_, a_};
        case Kind::nonzero: return as_bit(!is(0));
        case Kind::checked:
            return order(relate(Relation::not_equal), relate(Relation::greater)).where(!flag_, 3);
        case Kind::sum:
        case Kind::difference: return value_of_sum();
        case Kind::logical_sum: return (as_bit(flag_) << 1) + as_bit(relate(Relation::not_equal));
        case Kind::mask_test:
            if (possible_codes() == codes_0_3) return as_bit(!is(0)) * 3;
            return U32(ir_, 3).where(relate(Relation::equal), 1).where(!is(0), 0);
        case Kind::scan: return (U32(ir_, a_) + 1).where(flag_, 0);
        default: return order(!is(0), is(2));
    }
}

// The first operand is derived afresh, so that the sum can take its host register.
U32 LazyConditionCode::value_of_sum() {
    const U32 b(ir_, b_);
    const U32 result(ir_, c_);
    const Condition overflow = kind_ == Kind::sum ? sum_overflows(result - b, b, result)
                                                  : difference_overflows(result + b, b, result);
    return order(result.differs_from(0), result.is(Relation::greater, 0)).where(!overflow, 3);
}

unsigned LazyConditionCode::codes_of_kind() const {
    switch (kind_) {
        case Kind::signed_order:
        case Kind::logical_order:
        case Kind::scan:
        case Kind::sign_and_magnitude: return codes_0_1_2;
        case Kind::nonzero: return codes_0_1;
        case Kind::mask_test:
            return std::has_single_bit(ir_.constant_value(b_).value_or(0)) ? codes_0_3
                                                                           : codes_0_1_3;
        default: return all_codes;
    }
}

Condition LazyConditionCode::is(unsigned code) {
    switch (kind_) {
        case Kind::signed_order:
            return relate(std::array{Relation::equal, Relation::less, Relation::greater}[code]);
        case Kind::logical_order:
            return relate(std::array{Relation::equal, Relation::below, Relation::above}[code]);
        case Kind::nonzero: return relate(code == 0 ? Relation::equal : Relation::not_equal);
        case Kind::sum:
        case Kind::difference: return sum_is(code);
        case Kind::sign_and_magnitude: {
            if (code == 0) return relate(Relation::equal);
            const U64 sign(ir_, c_);
            return (U64(ir_, a_) & (code == 1 ? sign : ~sign)).differs_from(0);
        }
        case Kind::mask_test:
            if (code == 0) return U32(ir_, a_).equals(0);
            if (code == 3 && ir_.constant_value(b_).value_or(0) != 0)
                return relate(Relation::equal);
            break;
        case Kind::scan:
            if (code == 0) return !flag_;
            break;
        default: break;
    }
    return value().equals(code);
}

// In 64 bits the true result is at hand, and each code is one range of it.
Condition LazyConditionCode::sum_is(unsigned code) {
    constexpr std::uint64_t half = std::uint64_t{1} << 31U;
    if (kind_ == Kind::difference && code == 0) return U32(ir_, c_).equals(0);
    const U64 a = sign_extend(U32(ir_, a_));
    const U64 b = sign_extend(U32(ir_, b_));
    const U64 exact = kind_ == Kind::sum ? a + b : a - b;
    switch (code) {
        case 0: return exact.equals(0);
        case 1: return exact >= 0 - half;
        case 2: return exact - 1 < half - 1;
        default: return exact.differs_from(sign_extend(U32(ir_, c_)));
    }
}

Condition LazyConditionCode::matches(unsigned mask) {
    const unsigned chosen = mask & possible_codes();
    const unsigned others = ~mask & possible_codes();
    if (chosen == 0 || others == 0) return ir_.truth(others == 0);
    if (kind_ == Kind::logical_sum) {
        if (chosen == codes_2_3 || chosen == codes_0_1) return chosen == codes_2_3 ? flag_ : !flag_;
        if (chosen == codes_0_2) return relate(Relation::equal);
        if (chosen == codes_1_3) return relate(Relation::not_equal);
    }
    if (selects(others, ConditionCode::zero) && std::has_single_bit(others)) return !is(0);
    if (std::has_single_bit(chosen)) return is(only_code_in(chosen));
    if (std::has_single_bit(others)) return !is(only_code_in(others));
    return ((U32(ir_, mask) << value()) & 8).differs_from(0);
}

void LazyConditionCode::write_back() {
    if (is_incoming()) {
        needs_incoming_ = true;
    } else {
        ir_.put(4, condition_code_offset, value().value());
    }
}

}  // namespace jit360::jit::frontend
