// The condition code within one block, kept as the operands that define it. Most codes are never
// read, and most of the rest only by a branch, which can compare the operands itself.
#pragma once

#include <cstdint>

#include "jit/frontend/state/layout.hpp"

namespace jit360::jit::frontend {

class LazyConditionCode {
public:
    explicit LazyConditionCode(ir::Builder& builder) : ir_(builder) {}

    void begin_block();

    void set(U32 code) { define(Kind::number, 4, code.value()); }
    /// Equal, low or high.
    template <unsigned Width>
    void set_signed_order(ir::Integer<Width> a, typename ir::Integer<Width>::Operand b) {
        define(Kind::signed_order, Width, a.value(), b.in(ir_));
    }
    template <unsigned Width>
    void set_logical_order(ir::Integer<Width> a, ir::Integer<Width> b) {
        define(Kind::logical_order, Width, a.value(), b.value());
    }
    /// Zero or not.
    template <unsigned Width>
    void set_nonzero(ir::Integer<Width> result) {
        define(Kind::nonzero, Width, result.value(), ir_.constant(0));
    }
    /// Zero, negative or positive, unless it overflowed.
    template <unsigned Width>
    void set_checked(ir::Integer<Width> result, Condition overflow) {
        if (overflow.is_never()) return set_signed_order(result, 0);
        define(Kind::checked, Width, result.value(), ir_.constant(0));
        flag_ = overflow;
    }
    void set_sum(U32 a, U32 b, U32 sum) { define(Kind::sum, 4, a.value(), b.value(), sum.value()); }
    void set_difference(U32 a, U32 b, U32 difference) {
        define(Kind::difference, 4, a.value(), b.value(), difference.value());
    }
    void set_logical_sum(U32 sum, Condition carry) {
        define(Kind::logical_sum, 4, sum.value(), ir_.constant(0));
        flag_ = carry;
    }
    /// `sign` is all ones for minus. Only whether `magnitude` is zero matters.
    void set_sign_and_magnitude(U64 sign, U64 magnitude) {
        define(Kind::sign_and_magnitude, 8, magnitude.value(), ir_.constant(0), sign.value());
    }
    /// 0 unless `stopped`; then 2 if that was `at_end`, else 1.
    void set_scan(Condition stopped, Condition at_end) {
        define(Kind::scan, 4, as_bit(at_end).value());
        flag_ = stopped;
    }
    /// Zeros, mixed or ones.
    void set_mask_test(U32 selected, U32 mask) {
        define(Kind::mask_test, 4, selected.value(), mask.value());
    }

    U32 value();
    /// Whether a BRANCH ON CONDITION with this mask is taken.
    Condition matches(unsigned mask);
    /// The codes that the branches taken so far leave possible, as a branch mask.
    [[nodiscard]] unsigned remaining() const { return remaining_; }
    void set_remaining(unsigned mask) { remaining_ = mask; }
    /// Puts the code into the state, for a path that leaves the region.
    void write_back();

    /// Whether the block has not set the code yet.
    [[nodiscard]] bool is_incoming() const { return kind_ == Kind::incoming; }
    /// Whether the block needs the code that it was entered with.
    [[nodiscard]] bool needs_incoming() const { return needs_incoming_; }

private:
    enum class Kind : std::uint8_t {
        incoming,
        number,
        signed_order,
        logical_order,
        nonzero,
        checked,
        sum,
        difference,
        logical_sum,
        sign_and_magnitude,
        mask_test,
        scan,
    };

    void define(Kind kind, unsigned width, ir::Value a, ir::Value b = {}, ir::Value c = {});
    [[nodiscard]] Condition relate(Relation relation) const;
    [[nodiscard]] unsigned codes_of_kind() const;
    [[nodiscard]] unsigned possible_codes() const { return codes_of_kind() & remaining_; }
    Condition is(unsigned code);
    Condition sum_is(unsigned code);
    U32 value_of_sum();

    ir::Builder& ir_;
    Kind kind_ = Kind::incoming;
    unsigned width_ = 4;
    ir::Value a_{};
    ir::Value b_{};
    ir::Value c_{};
    Condition flag_;
    unsigned remaining_ = 15;
    bool needs_incoming_ = false;
};

/// Whether a + b, or a - b, overflowed.
inline Condition sum_overflows(U32 a, U32 b, U32 sum) {
    return ((a ^ sum) & (b ^ sum)).is_negative();
}

inline Condition difference_overflows(U32 a, U32 b, U32 difference) {
    return ((a ^ b) & (a ^ difference)).is_negative();
}

}  // namespace jit360::jit::frontend
