#include "jit/backend/a64/folding.hpp"

#include <algorithm>
#include <bit>

#include "jit/backend/a64/assembler.hpp"
#include "jit/ir/evaluate.hpp"

namespace jit360::jit::a64 {
namespace {

using ir::Inst;
using ir::Opcode;
using ir::Value;

constexpr std::uint64_t shifted(std::uint64_t bits, int shift) {
    return shift >= 0 ? bits << shift : bits >> -shift;
}

constexpr bool is_low_ones(std::uint64_t mask) {
    return mask != 0 && (mask & (mask + 1)) == 0;
}

constexpr bool is_logical(Opcode opcode) {
    return opcode >= Opcode::bit_and && opcode <= Opcode::bit_xor;
}

/// What `inst` alone does.
std::optional<BitField> own_bit_field(const ir::Region& region, const Inst& inst) {
    if (inst.opcode == Opcode::truncate) return BitField{inst.a(), 0, ir::all_ones(4)};
    if (region[inst.b()].opcode != Opcode::constant) return std::nullopt;
    const std::uint64_t all = ir::all_ones(inst.width);
    const auto count = static_cast<int>(shift_count(region, inst));
    switch (inst.opcode) {
        case Opcode::bit_and: return BitField{inst.a(), 0, region[inst.b()].immediate};
        case Opcode::shift_left: return BitField{inst.a(), count, all << count & all};
        case Opcode::shift_right: return BitField{inst.a(), -count, all >> count};
        default: return std::nullopt;
    }
}

BitField compose(const BitField& inner, const BitField& outer) {
    return {inner.source, inner.shift + outer.shift, shifted(inner.mask, outer.shift) & outer.mask};
}

/// AND, UBFX or UBFIZ.
bool is_one_instruction(const BitField& field) {
    if (field.mask == 0) return false;
    if (field.shift == 0)
        return is_logical_immediate(field.mask, field.mask >> 32U == 0 ? 4 : 8) ||
               field.mask == ir::all_ones(4);
    return is_low_ones(field.mask >> std::max(field.shift, 0));
}

class Folder {
public:
    const ir::Region& region;
    passes::Lifetimes& lifetimes;

    void visit(std::size_t position) const {
        const Inst& user = region.insts[position];
        if (user.a() == user.b()) return;
        for (const unsigned n : {1U, 0U}) {
            const Value value = user.operands[n];
            const bool is_only_use = lifetimes[index(value)].first_use == position &&
                                     lifetimes[position].operand_next_use[n] == never;
            if (value != Value::none && is_only_use && can_fold(user, n)) return fold(value);
        }
    }

private:
    static constexpr std::uint16_t never = passes::Lifetime::never;

    [[nodiscard]] bool is_constant(Value value) const {
        return region[value].opcode == Opcode::constant;
    }
    [[nodiscard]] bool is_folded(Value value) const { return lifetimes[index(value)].is_deferred; }

    [[nodiscard]] bool can_fold(const Inst& user, unsigned n) const {
        const Inst& part = region[user.operands[n]];
        if (const auto outer = own_bit_field(region, user)) {
            if (const auto inner = as_bit_field(region, lifetimes, part)) {
                return is_one_instruction(compose(*inner, *outer));
            }
            return user.opcode == Opcode::truncate && part.opcode == Opcode::sign_extend &&
                   part.width < 4;
        }
        const bool is_sum =
            user.opcode == Opcode::add || (user.opcode == Opcode::subtract && n == 1);
        if (!is_sum && !is_logical(user.opcode)) return false;
        if (!is_pure(part.opcode) || is_folded(part.a()) || is_folded(part.b())) return false;
        // An immediate would have to go into a register.
        if (is_constant(user.operands[1 - n]) && user.opcode != Opcode::subtract) return false;
        switch (part.opcode) {
            case Opcode::shift_left:
            case Opcode::shift_right:
            case Opcode::shift_right_signed:
                return is_constant(part.b()) && widths_agree(user, part);
            case Opcode::multiply:
                return is_sum && part.width == user.width &&
                       !lifetimes[index(user.operands[n])].is_needed_by_exit &&
                       !(is_constant(part.b()) && is_easy_factor(region[part.b()].immediate));
            case Opcode::bit_xor:
                return !is_sum && part.width == user.width && is_constant(part.b()) &&
                       region[part.b()].immediate == ir::all_ones(part.width);
            default: return false;
        }
    }

    /// Whether the narrower of the two gives the same result at the width of the other.
    static bool widths_agree(const Inst& user, const Inst& shift) {
        if (shift.width < user.width) return shift.opcode == Opcode::shift_right;
        return shift.width == user.width || is_logical(user.opcode);
    }

    void fold(Value value) const {
        lifetimes[index(value)].is_deferred = true;
        prolong_operands(value, lifetimes[index(value)].last_use);
    }

    void prolong_operands(Value value, std::uint16_t last_use) const {
        for (const Value operand : region[value].operands) {
            if (operand == Value::none) continue;
            passes::Lifetime& lifetime = lifetimes[index(operand)];
            lifetime.last_use = std::max(lifetime.last_use, last_use);
            if (lifetime.is_deferred) prolong_operands(operand, last_use);
        }
    }
};

}  // namespace

void fold_operands(const ir::Region& region, passes::Lifetimes& lifetimes) {
    const Folder folder{region, lifetimes};
    for (std::size_t position = 1; position < region.insts.size(); ++position) {
        const Opcode opcode = region.insts[position].opcode;
        if (opcode >= Opcode::add && opcode <= Opcode::truncate &&
            !lifetimes[position].is_deferred) {
            folder.visit(position);
        }
    }
}

std::optional<BitField> as_bit_field(const ir::Region& region, const passes::Lifetimes& lifetimes,
                                     const Inst& inst) {
    const auto outer = own_bit_field(region, inst);
    if (!outer || !lifetimes[index(inst.a())].is_deferred) return outer;
    const auto inner = as_bit_field(region, lifetimes, region[inst.a()]);
    return inner ? std::optional(compose(*inner, *outer)) : std::nullopt;
}

bool is_easy_factor(std::uint64_t factor) {
    return factor > 2 && std::has_single_bit(factor - 1);
}

}  // namespace jit360::jit::a64
