#include "jit/frontend/state/float_registers.hpp"

namespace jit360::jit::frontend {
namespace {

constexpr std::uint32_t high_half_offset(Register r) {
    return fpr_offset(r) + 4;
}

}  // namespace

Float FloatRegisters::read(Register r, Precision precision) {
    Contents& now = contents(r);
    if (precision == Precision::short_format) {
        if (now.high) return *now.high;
        if (now.whole) return now.whole->high_half();
        return now.high.emplace(precision, U64(ir_, ir_.get(4, high_half_offset(r))));
    }
    if (now.is_high_new) {
        const U64 low = now.whole ? now.whole->low_half() : U64(ir_, ir_.get(4, fpr_offset(r)));
        return {precision, now.high->bits() << 32 | low};
    }
    if (!now.whole) now.whole.emplace(precision, U64(ir_, ir_.get(8, fpr_offset(r))));
    return *now.whole;
}

void FloatRegisters::write(Register r, Precision precision, const Float& value) {
    Contents& now = contents(r);
    if (precision == Precision::long_format) {
        now = {.whole = value, .high = std::nullopt, .is_whole_new = true};
    } else {
        now.high = value;
        now.is_high_new = true;
    }
}

void FloatRegisters::write_back() const {
    for (unsigned number = 0; number < 8; number += 2) write_back(Register(number));
}

void FloatRegisters::write_back(Register r) const {
    const Contents& now = contents_[r.number() / 2];
    if (now.is_high_new) {
        if (now.is_whole_new) ir_.put(4, fpr_offset(r), now.whole->low_half().value());
        ir_.put(4, high_half_offset(r), now.high->bits().value());
    } else if (now.is_whole_new) {
        ir_.put(8, fpr_offset(r), now.whole->bits().value());
    }
}

void FloatRegisters::surrender(Register r) {
    write_back(r);
    contents(r) = {};
}

}  // namespace jit360::jit::frontend
