// The pure operations, but for those that compare.
#include <algorithm>
#include <bit>
#include <utility>

#include "jit/backend/a64/emitter.hpp"
#include "jit/backend/pieces.hpp"
#include "jit/ir/evaluate.hpp"

namespace jit360::jit::a64 {

using ir::Opcode;
using Id = host::Inst;

namespace {

constexpr std::uint64_t right_nibbles = 0x0F0F'0F0F'0F0F'0F0F;
constexpr std::uint64_t even_bytes = 0x00FF'00FF'00FF'00FF;

asmjit::InstId plain_form(Opcode opcode) {
    switch (opcode) {
        case Opcode::add: return Id::kIdAdd;
        case Opcode::subtract: return Id::kIdSub;
        case Opcode::bit_and: return Id::kIdAnd;
        case Opcode::bit_or: return Id::kIdOrr;
        case Opcode::bit_xor: return Id::kIdEor;
        case Opcode::shift_left: return Id::kIdLsl;
        case Opcode::shift_right: return Id::kIdLsr;
        default: return Id::kIdAsr;
    }
}

/// The form that inverts its second operand.
asmjit::InstId inverting_form(Opcode opcode) {
    if (opcode == Opcode::bit_and) return Id::kIdBic;
    return opcode == Opcode::bit_or ? Id::kIdOrn : Id::kIdEon;
}

host::Shift operand_shift(Opcode opcode, unsigned count) {
    if (opcode == Opcode::shift_left) return host::lsl(count);
    return opcode == Opcode::shift_right ? host::lsr(count) : host::asr(count);
}

}  // namespace

std::optional<std::uint64_t> Emitter::constant_of(Value value) const {
    const Inst& inst = (*region_)[value];
    return inst.opcode == Opcode::constant ? std::optional(inst.immediate) : std::nullopt;
}

bool Emitter::is_folded(Value value) const {
    return (*lifetimes_)[index(value)].is_deferred;
}

HostRegister Emitter::constant(std::uint64_t number) {
    if (number == 0) return reg::zero;
    const Memo wanted{.kind = Memo::Kind::constant, .number = static_cast<std::int64_t>(number)};
    const Memo* known = memos_.find(
        [&](const Memo& memo) { return memo.kind == wanted.kind && memo.number == wanted.number; });
    if (known != nullptr) return known->reg;
    const HostRegister reg = memos_.add(wanted);
    as_.load_constant(reg, number);
    return reg;
}

/// A register to read, which for a constant may be the zero register.
HostRegister Emitter::operand(Value value) {
    const auto number = constant_of(value);
    return number ? constant(*number) : registers_.use(value);
}

asmjit::InstId Emitter::setting_flags_if_wanted(asmjit::InstId id, unsigned width) {
    const bool can_set = id == Id::kIdAdd || id == Id::kIdSub || id == Id::kIdAnd;
    if (!can_set || !is_compared_with_zero_next(width)) return id;
    forget_flags();
    flagged_result_ = current_;
    return id == Id::kIdAdd ? Id::kIdAdds : id == Id::kIdSub ? Id::kIdSubs : Id::kIdAnds;
}

void Emitter::with_registers(asmjit::InstId id, const Inst& inst, unsigned width) {
    const host::Gp a = sized(operand(inst.a()), width);
    const host::Gp b = sized(operand(inst.b()), width);
    as_.emit(setting_flags_if_wanted(id, width), sized(registers_.define_last(), width), a, b);
}

void Emitter::with_immediate(asmjit::InstId id, Value a, std::uint64_t immediate, unsigned width) {
    const host::Gp from = sized(registers_.use(a), width);
    as_.emit(setting_flags_if_wanted(id, width), sized(registers_.define_last(), width), from,
             asmjit::Imm(immediate));
}

/// A sum, difference or logical operation on registers, with whatever is folded into it.
void Emitter::with_second_operand(const Inst& inst) {
    const asmjit::InstId plain = plain_form(inst.opcode);
    if (!is_folded(inst.a()) && !is_folded(inst.b()))
        return with_registers(plain, inst, inst.width);

    const bool is_swapped = is_folded(inst.a());
    const Inst& part = (*region_)[is_swapped ? inst.a() : inst.b()];
    const unsigned width = std::max(inst.width, part.width);
    const host::Gp first = sized(operand(is_swapped ? inst.b() : inst.a()), width);
    const host::Gp second = sized(operand(part.a()), width);
    if (part.opcode == Opcode::multiply) {
        const host::Gp factor = sized(operand(part.b()), width);
        const host::Gp result = sized(registers_.define_last(), width);
        if (width == 8) as_.separate_from_access();
        as_.emit(inst.opcode == Opcode::add ? Id::kIdMadd : Id::kIdMsub, result, second, factor,
                 first);
    } else if (part.opcode == Opcode::bit_xor) {
        as_.emit(inverting_form(inst.opcode), sized(registers_.define_last(), width), first,
                 second);
    } else {
        as_.emit(setting_flags_if_wanted(plain, width), sized(registers_.define_last(), width),
                 first, second,
                 asmjit::Imm(operand_shift(part.opcode, shift_count(*region_, part))));
    }
}

void Emitter::add(const Inst& inst) {
    const auto addend = constant_of(inst.b());
    if (!addend) return with_second_operand(inst);
    const std::uint64_t subtrahend = (0 - *addend) & ir::all_ones(inst.width);
    if (is_arithmetic_immediate(*addend)) {
        with_immediate(Id::kIdAdd, inst.a(), *addend, inst.width);
    } else if (is_arithmetic_immediate(subtrahend)) {
        with_immediate(Id::kIdSub, inst.a(), subtrahend, inst.width);
    } else {
        with_second_operand(inst);
    }
}

void Emitter::multiply(const Inst& inst) {
    const auto factor = constant_of(inst.b());
    if (!factor || !is_easy_factor(*factor)) return with_registers(Id::kIdMul, inst, inst.width);
    const host::Gp from = sized(registers_.use(inst.a()), inst.width);
    as_.add(sized(registers_.define_last(), inst.width), from, from,
            host::lsl(std::countr_zero(*factor - 1)));
}

void Emitter::multiply_high(const Inst& inst) {
    with_registers(Id::kIdUmulh, inst, 8);
}

void Emitter::divide(const Inst& inst) {
    if (inst.opcode != Opcode::divide_wide) {
        return with_registers(inst.opcode == Opcode::divide ? Id::kIdUdiv : Id::kIdSdiv, inst, 8);
    }
    as_.move(wide_division::high, registers_.locate(inst.a()));
    as_.move(wide_division::divisor, registers_.locate(inst.b()));
    as_.move(wide_division::low, registers_.locate(inst.c()));
    as_.call(prelude_.divide_wide);
    memos_ = {};
    forget_flags();
    as_.mov(x(registers_.define_last()), x(wide_division::quotient));
}

void Emitter::bit_field(const BitField& field) {
    const int length = std::popcount(field.mask);
    if (field.shift == 0 && field.mask != ir::all_ones(4) && length != 64) {
        return with_immediate(Id::kIdAnd, field.source, field.mask, field.mask >> 32U == 0 ? 4 : 8);
    }
    const HostRegister from = registers_.use(field.source);
    const HostRegister to = registers_.define_last();
    if (field.shift == 0) {
        as_.mov(sized(to, length / 8), sized(from, length / 8));
    } else if (field.shift < 0) {
        as_.ubfx(x(to), x(from), -field.shift, length);
    } else {
        as_.ubfiz(x(to), x(from), field.shift, length);
    }
}

void Emitter::bitwise(const Inst& inst) {
    const auto mask = constant_of(inst.b());
    if (!mask) return with_second_operand(inst);
    if (is_folded(inst.a())) return bit_field(*as_bit_field(*region_, *lifetimes_, inst));
    const bool clears_top = inst.opcode == Opcode::bit_and && *mask >> 32U == 0;
    if (clears_top && is_logical_immediate(*mask, 4)) {
        with_immediate(Id::kIdAnd, inst.a(), *mask, 4);
    } else if (is_logical_immediate(*mask, inst.width)) {
        with_immediate(plain_form(inst.opcode), inst.a(), *mask, inst.width);
    } else if (inst.opcode == Opcode::bit_xor && *mask == ir::all_ones(inst.width)) {
        const host::Gp from = sized(registers_.use(inst.a()), inst.width);
        as_.mvn(sized(registers_.define_last(), inst.width), from);
    } else {
        with_second_operand(inst);
    }
}

void Emitter::shift(const Inst& inst) {
    if (!constant_of(inst.b())) return with_registers(plain_form(inst.opcode), inst, inst.width);
    if (inst.opcode != Opcode::shift_right_signed) {
        return bit_field(*as_bit_field(*region_, *lifetimes_, inst));
    }
    with_immediate(Id::kIdAsr, inst.a(), shift_count(*region_, inst), inst.width);
}

void Emitter::leading_zeros(const Inst& inst) {
    const host::Gp from = sized(registers_.use(inst.a()), inst.width);
    as_.clz(sized(registers_.define_last(), inst.width), from);
}

void Emitter::extend(const Inst& inst) {
    if (const auto field = as_bit_field(*region_, *lifetimes_, inst)) return bit_field(*field);
    const bool is_truncated = inst.opcode == Opcode::truncate;
    const Inst& extension = is_truncated ? (*region_)[inst.a()] : inst;
    const unsigned width = is_truncated ? 4 : 8;
    const host::Gp from = sized(registers_.use(extension.a()), width);
    as_.sbfx(sized(registers_.define_last(), width), from, 0, 8 * extension.width);
}

/// `to` is not `from`.
void Emitter::move_runs(HostRegister to, HostRegister from, std::uint64_t mask, bool spreads) {
    backend::for_each_run(mask, [&](int spread_at, int packed_at, int length) {
        if (packed_at == 0) {
            as_.emit(spreads ? Id::kIdUbfiz : Id::kIdUbfx, x(to), x(from), spread_at, length);
        } else {
            as_.lsr(x(reg::scratch), x(from), spreads ? packed_at : spread_at);
            as_.bfi(x(to), x(reg::scratch), spreads ? spread_at : packed_at, length);
        }
    });
}

void Emitter::spread_nibbles(HostRegister to, HostRegister from, int count) {
    if (count > 4) as_.ubfx(x(reg::scratch), x(from), 16, 16);
    as_.and_(x(to), x(from), 0xFFFF);
    if (count > 4) as_.orr(x(to), x(to), x(reg::scratch), host::lsl(32));
    as_.orr(x(to), x(to), x(to), host::lsl(8));
    as_.and_(x(to), x(to), even_bytes);
    as_.orr(x(to), x(to), x(to), host::lsl(4));
    as_.and_(x(to), x(to), right_nibbles);
}

void Emitter::gather_nibbles(HostRegister to, HostRegister from) {
    as_.and_(x(to), x(from), right_nibbles);
    as_.orr(x(to), x(to), x(to), host::lsr(4));
    as_.and_(x(to), x(to), even_bytes);
    as_.orr(x(to), x(to), x(to), host::lsr(8));
    as_.lsr(x(reg::scratch), x(to), 32);
    as_.bfi(w(to), w(reg::scratch), 16, 16);
}

// There is no PDEP or PEXT. Where the mask picks right nibbles, all are moved between nibbles and
// bytes at once, and then there are only a few runs of bytes to move.
void Emitter::move_bits(const Inst& inst) {
    const bool spreads = inst.opcode == Opcode::deposit;
    const std::uint64_t mask = inst.immediate;
    const std::uint64_t bytes = (mask & right_nibbles / 0xF) * 0xFF;
    const int count = std::popcount(bytes) / 8;
    const HostRegister from = registers_.use(inst.a());
    if ((bytes & right_nibbles) != mask || count <= 3) {
        move_runs(registers_.define(), from, mask, spreads);
    } else if (count == 8) {
        const HostRegister to = registers_.define_last();
        spreads ? spread_nibbles(to, from, count) : gather_nibbles(to, from);
    } else if (spreads) {
        spread_nibbles(reg::spare, from, count);
        move_runs(registers_.define_last(), reg::spare, bytes, spreads);
    } else {
        move_runs(reg::spare, from, bytes, spreads);
        gather_nibbles(registers_.define_last(), reg::spare);
    }
}

void Emitter::lookup(const Inst& inst) {
    const HostAddress element{constant(inst.immediate), 0, registers_.use(inst.a()), true};
    as_.load(registers_.define_last(), element, inst.width);
}

}  // namespace jit360::jit::a64
