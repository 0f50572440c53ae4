// The pure operations.
#include <utility>

#include "jit/backend/pieces.hpp"
#include "jit/backend/x64/emitter.hpp"
#include "jit/ir/evaluate.hpp"

namespace jit360::jit::x64 {

using ir::Opcode;
using ir::Relation;

namespace {

HostCondition host_condition(Relation relation) {
    switch (relation) {
        case Relation::equal:
        case Relation::no_common_bits: return HostCondition::equal;
        case Relation::below: return HostCondition::below;
        case Relation::above: return HostCondition::above;
        case Relation::less: return HostCondition::less;
        case Relation::greater: return HostCondition::greater;
        default: return !host_condition(opposite(relation));
    }
}

/// A constant as the displacement of a LEA.
std::size_t displacement(std::uint64_t constant) {
    return static_cast<std::size_t>(static_cast<std::int32_t>(constant));
}

}  // namespace

/// The value as the source operand of an instruction of this width.
Place Emitter::source(Value value, unsigned width) {
    const Place place = registers_.use_in_place(value);
    return place.width < width ? Place::of(registers_.use(value)) : place;
}

/// Uses the scratch register if need be.
HostRegister Emitter::in_register(Place place) {
    if (place.is_register()) return place.reg();
    as_.move(reg::scratch, place);
    return reg::scratch;
}

/// Calls `emit` with an immediate, a register or an address.
template <typename Emit>
void Emitter::with_source(Place source, unsigned width, Emit emit) {
    if (source.is_constant() && is_immediate(source.number, width)) {
        emit(static_cast<std::uint32_t>(source.number));
    } else if (source.is_constant() || source.is_register()) {
        emit(sized(in_register(source), width));
    } else {
        emit(at(Assembler::address_of(source), width));
    }
}

template <typename Emit>
void Emitter::two_address(const Inst& inst, Emit emit) {
    Value a = inst.a();
    Value b = inst.b();
    if (inst.opcode != Opcode::subtract && !registers_.is_expendable(a) &&
        registers_.is_expendable(b)) {
        std::swap(a, b);
    }
    const Place second = source(b, inst.width);
    const Xbyak::Reg result = sized(registers_.define_as_copy(a), inst.width);
    with_source(second, inst.width, [&](const auto& operand) { emit(result, operand); });
    flagged_result_ = current_;
}

HostCondition Emitter::compare(const Inst& inst) {
    const Inst& b = (*region_)[inst.b()];
    if (inst.a() == flagged_result_ && b.opcode == Opcode::constant && b.immediate == 0) {
        const unsigned width = (*region_)[inst.a()].width;
        if (is_equality(inst.relation)) return host_condition(inst.relation);
        if (inst.relation == Relation::less && inst.width == width) return HostCondition::negative;
    }
    const Comparison wanted{inst.a(), inst.b(), inst.width, is_bit_test(inst.relation)};
    if (flags_ != wanted) emit_comparison(wanted);
    flags_ = wanted;
    flagged_result_ = Value::none;
    return host_condition(inst.relation);
}

void Emitter::emit_comparison(const Comparison& comparison) {
    const auto [a, b, width, is_test] = comparison;
    Place second = source(b, width);
    if (is_test && !second.is_constant()) second = Place::of(in_register(second));
    const Place first = second.is_constant() ? source(a, width) : Place::of(registers_.use(a));
    const auto emit = [&, width = width, is_test = is_test](const Xbyak::Operand& left) {
        if (!is_test) {
            with_source(second, width, [&](const auto& right) { as_.cmp(left, right); });
        } else if (second.is_constant() && is_immediate(second.number, width)) {
            as_.test(left, static_cast<std::uint32_t>(second.number));
        } else {
            as_.test(left, sized(in_register(second), width));
        }
    };
    if (!first.is_register()) return emit(at(Assembler::address_of(first), width));
    const Xbyak::Reg left = sized(first.reg(), width);
    if (second.is_constant() && second.number == 0 && !is_test) return as_.test(left, left);
    emit(left);
}

void Emitter::add(const Inst& inst) {
    const Place a = registers_.locate(inst.a());
    const Place b = registers_.locate(inst.b());
    const bool is_small = b.is_constant() && is_immediate(b.number, inst.width);
    if (!a.is_register() || !(is_small || b.is_register()) || registers_.is_expendable(inst.a()) ||
        registers_.is_expendable(inst.b())) {
        const bool counts_down = b.is_constant() && b.number == ir::all_ones(inst.width);
        return two_address(inst, [&](auto& sum, auto& addend) {
            counts_down ? as_.dec(sum) : as_.add(sum, addend);
        });
    }
    const auto base = quad(registers_.use(inst.a()));
    const Xbyak::RegExp sum =
        is_small ? base + displacement(b.number) : base + quad(registers_.use(inst.b()));
    as_.lea(sized(registers_.define(), inst.width), as_.ptr[sum]);
}

void Emitter::subtract(const Inst& inst) {
    const Place a = registers_.locate(inst.a());
    if (a.is_constant() && a.number == 0) {
        return as_.neg(sized(registers_.define_as_copy(inst.b()), inst.width));
    }
    two_address(inst, [&](auto& difference, auto& subtrahend) { as_.sub(difference, subtrahend); });
}

void Emitter::bitwise(const Inst& inst) {
    switch (inst.opcode) {
        case Opcode::bit_or: return two_address(inst, [&](auto& a, auto& b) { as_.or_(a, b); });
        case Opcode::bit_xor: return two_address(inst, [&](auto& a, auto& b) { as_.xor_(a, b); });
        default: return bit_and(inst);
    }
}

void Emitter::bit_and(const Inst& inst) {
    const Place mask = registers_.locate(inst.b());
    if (mask.is_constant() && (mask.number == 0xFF || mask.number == 0xFFFF)) {
        const Xbyak::Reg from = sized(registers_.use(inst.a()), mask.number == 0xFF ? 1 : 2);
        return as_.movzx(sized(registers_.define_over(inst.a()), 4), from);
    }
    Inst narrowed = inst;
    if (mask.is_constant() && mask.number <= ir::all_ones(4)) narrowed.width = 4;
    two_address(narrowed, [&](auto& a, auto& b) { as_.and_(a, b); });
    if (narrowed.width != inst.width) flagged_result_ = Value::none;
}

void Emitter::multiply(const Inst& inst) {
    const Place b = registers_.locate(inst.b());
    if (b.is_constant() && is_immediate(b.number, inst.width)) {
        const HostRegister a = registers_.use(inst.a());
        const Xbyak::Reg product = sized(registers_.define_over(inst.a()), inst.width);
        if (b.number == 3 || b.number == 5 || b.number == 9) {
            return as_.lea(product, as_.ptr[quad(a) + quad(a) * static_cast<int>(b.number - 1)]);
        }
        return as_.imul(product, sized(a, inst.width), static_cast<std::int32_t>(b.number));
    }
    const HostRegister multiplier = in_register(registers_.use_in_place(inst.b()));
    as_.imul(sized(registers_.define_as_copy(inst.a()), inst.width), sized(multiplier, inst.width));
}

void Emitter::multiply_high(const Inst& inst) {
    registers_.vacate(reg::rdx);
    if (has_v3_) {
        const auto a = quad(registers_.use(inst.a()));
        as_.move(reg::rdx, registers_.locate(inst.b()));
        const auto high = quad(registers_.define_over(inst.a()));
        return as_.mulx(high, quad(reg::scratch), a);
    }
    registers_.vacate(reg::rax);
    as_.move(reg::rax, registers_.locate(inst.b()));
    as_.mul(quad(in_register(registers_.locate(inst.a()))));
    registers_.define_in(reg::rdx, current_);
}

void Emitter::divide(const Inst& inst) {
    registers_.vacate(reg::rdx);
    registers_.vacate(reg::rax);
    const auto divisor = quad(in_register(registers_.locate(inst.b())));
    const bool is_wide = inst.opcode == Opcode::divide_wide;
    as_.move(is_wide ? reg::rdx : reg::rax, registers_.locate(inst.a()));
    if (inst.opcode == Opcode::divide_signed) {
        as_.cqo();
        as_.idiv(divisor);
    } else {
        as_.move(is_wide ? reg::rax : reg::rdx, registers_.locate(inst.c()));
        as_.div(divisor);
    }
    registers_.define_in(reg::rax, current_);
}

/// Whether the result's only use is to have all but some of its low `kept_bits` masked off.
bool Emitter::is_masked_next(unsigned kept_bits) const {
    const passes::Lifetime& lifetime = (*lifetimes_)[index(current_)];
    if (lifetime.first_use != lifetime.last_use || lifetime.is_needed_by_exit) return false;
    const Inst& user = region_->insts[lifetime.first_use];
    return user.opcode == Opcode::bit_and && (*region_)[user.b()].opcode == Opcode::constant &&
           (*region_)[user.b()].immediate >> kept_bits == 0;
}

void Emitter::shift(const Inst& inst) {
    const auto in_place = [&](const auto& count) {
        const Xbyak::Reg value = sized(registers_.define_as_copy(inst.a()), inst.width);
        if (inst.opcode == Opcode::shift_left) return as_.shl(value, count);
        if (inst.opcode == Opcode::shift_right) return as_.shr(value, count);
        as_.sar(value, count);
    };
    const Place count = registers_.use_in_place(inst.b());
    if (count.is_constant()) {
        const auto bits = static_cast<std::uint8_t>(count.number & (8U * inst.width - 1));
        if (inst.opcode == Opcode::shift_left && bits <= 3 && !registers_.is_expendable(inst.a())) {
            const auto from = quad(registers_.use(inst.a()));
            return as_.lea(sized(registers_.define(), inst.width), as_.ptr[from * (1 << bits)]);
        }
        if (!has_v3_ || inst.opcode != Opcode::shift_right || bits == 0 ||
            registers_.is_expendable(inst.a()) || !is_masked_next(8U * inst.width - bits)) {
            return in_place(bits);
        }
        // A rotation does as well, and needs no copy.
        const auto from = general(registers_.use(inst.a()), inst.width);
        return as_.rorx(general(registers_.define(), inst.width), from, bits);
    }
    if (!has_v3_) {
        as_.move(reg::scratch, count);
        return in_place(as_.cl);
    }
    const auto by = general(in_register(count), inst.width);
    const auto from = general(registers_.use(inst.a()), inst.width);
    const Value reusable = registers_.is_expendable(inst.a()) ? inst.a() : inst.b();
    const auto to = general(registers_.define_over(reusable), inst.width);
    if (inst.opcode == Opcode::shift_left) return as_.shlx(to, from, by);
    if (inst.opcode == Opcode::shift_right) return as_.shrx(to, from, by);
    as_.sarx(to, from, by);
}

void Emitter::leading_zeros(const Inst& inst) {
    const Xbyak::Reg from = sized(registers_.use(inst.a()), inst.width);
    const HostRegister to = registers_.define_over(inst.a());
    if (has_v3_) return as_.lzcnt(sized(to, inst.width), from);
    // BSR gives the number of the highest bit, and nothing for zero.
    const unsigned highest = 8U * inst.width - 1;
    as_.mov(sized(reg::scratch, 4), 2 * highest + 1);
    as_.bsr(sized(to, inst.width), from);
    as_.move_if(HostCondition::equal, to, reg::scratch);
    as_.xor_(sized(to, 4), highest);
}

void Emitter::extend(const Inst& inst) {
    const HostRegister from = registers_.use(inst.a());
    const HostRegister to = registers_.define_over(inst.a());
    if (inst.opcode == Opcode::truncate) return as_.mov(sized(to, 4), sized(from, 4));
    if (inst.width == 4) return as_.movsxd(quad(to), sized(from, 4));
    as_.movsx(quad(to), sized(from, inst.width));
}

void Emitter::move_bits(const Inst& inst) {
    const bool spreads = inst.opcode == Opcode::deposit;
    const auto from = quad(registers_.use(inst.a()));
    const auto scratch = quad(reg::scratch);
    if (has_v3_) {
        const auto to = quad(registers_.define_over(inst.a()));
        as_.mov(scratch, inst.immediate);
        return spreads ? as_.pdep(to, from, scratch) : as_.pext(to, from, scratch);
    }
    // One run of ones at a time: push it to the top, bring it down clean, and put it in place.
    const auto to = quad(registers_.define());
    as_.xor_(to, to);
    backend::for_each_run(inst.immediate, [&](int spread_at, int packed_at, int length) {
        as_.mov(scratch, from);
        as_.shl(scratch, 64 - length - (spreads ? packed_at : spread_at));
        as_.shr(scratch, 64 - length);
        as_.shl(scratch, spreads ? spread_at : packed_at);
        as_.or_(to, scratch);
    });
}

void Emitter::lookup(const Inst& inst) {
    const auto element = quad(registers_.use(inst.a()));
    const HostRegister result = registers_.define_over(inst.a());
    as_.mov(quad(reg::scratch), inst.immediate);
    as_.load(result, quad(reg::scratch) + element * inst.width, inst.width);
}

void Emitter::test(const Inst& inst) {
    as_.set_if(compare(inst), reg::scratch);
    as_.movzx(sized(registers_.define_over(inst.a()), 4), as_.cl);
}

void Emitter::select(const Inst& inst) {
    HostCondition condition = compare(inst);
    Value chosen = inst.c();
    Value otherwise = inst.d();
    if (!registers_.is_expendable(otherwise) &&
        (registers_.is_expendable(chosen) || registers_.locate(chosen).is_constant())) {
        std::swap(chosen, otherwise);
        condition = !condition;
    }
    const HostRegister from = in_register(registers_.use_in_place(chosen));
    as_.move_if(condition, registers_.define_as_copy(otherwise), from);
}

}  // namespace jit360::jit::x64
