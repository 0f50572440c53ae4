#include "jit/frontend/state/alignment.hpp"

#include "jit/frontend/state/guest.hpp"

namespace jit360::jit::frontend {

void Alignments::guard(Guest& g, U32 address, unsigned boundary) {
    // Enough for a base that an unrolled loop has advanced on each of its passes.
    constexpr unsigned deepest_search = 10;
    if (is_multiple(address, boundary, deepest_search)) return;
    g.guard((address & (boundary - 1)).equals(0));
    checked_.push_back({address.value(), boundary});
}

bool Alignments::is_multiple(U32 value, unsigned boundary, unsigned depth) const {
    if (const auto constant = value.constant()) return *constant % boundary == 0;
    for (const Checked& checked : checked_) {
        if (checked.address == value.value() && checked.boundary >= boundary) return true;
    }
    if (depth == 0) return false;

    ir::Builder& ir = value.builder();
    const ir::Inst& inst = ir.region()[value.value()];
    // Only the left operand is followed far, or sums of sums would take exponential time.
    const auto left = [&] { return is_multiple({ir, inst.a()}, boundary, depth - 1); };
    const auto right = [&] { return is_multiple({ir, inst.b()}, boundary, depth / 4); };
    switch (inst.opcode) {
        case ir::Opcode::add:
        case ir::Opcode::subtract: return right() && left();
        case ir::Opcode::bit_and:
        case ir::Opcode::multiply: return right() || left();
        case ir::Opcode::truncate: return left();
        case ir::Opcode::shift_left: {
            const std::uint64_t places = ir.constant_value(inst.b()).value_or(0);
            return places < 32 && (std::uint64_t{1} << places) >= boundary;
        }
        default: return false;
    }
}

}  // namespace jit360::jit::frontend
