// Finds the operations that one AArch64 instruction can do along with their only user: a shifted or
// inverted operand, a product that is added or subtracted, and the parts of a bit field.
//
// A folded value is marked as deferred, like one that only exits need. It gets no code and no
// register, and whoever needs it works from its operands, which live that much longer.
#pragma once

#include <cstdint>
#include <optional>

#include "jit/ir/ir.hpp"
#include "jit/passes/liveness.hpp"

namespace jit360::jit::a64 {

void fold_operands(const ir::Region& region, passes::Lifetimes& lifetimes);

/// A value shifted and then masked, in 64 bits.
struct BitField {
    ir::Value source = ir::Value::none;
    int shift = 0;  ///< To the left, or to the right if negative
    std::uint64_t mask = 0;
};

/// What `inst` does, with all that is folded into it, if that is a bit field.
std::optional<BitField> as_bit_field(const ir::Region& region, const passes::Lifetimes& lifetimes,
                                     const ir::Inst& inst);

/// Of a shift by a constant.
inline unsigned shift_count(const ir::Region& region, const ir::Inst& shift) {
    return static_cast<unsigned>(region[shift.b()].immediate) & (8U * shift.width - 1);
}

/// Whether one addition of a shifted operand multiplies by this.
bool is_easy_factor(std::uint64_t factor);

}  // namespace jit360::jit::a64
