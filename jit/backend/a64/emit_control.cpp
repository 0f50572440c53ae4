// The budget, calls, and the ways from one region to another.
#include <bit>

#include "jit/backend/a64/emitter.hpp"

namespace jit360::jit::a64 {
namespace {

/// The target of a jump that is patched later.
constexpr CodeOffset later = 0;

}  // namespace

void compare_key(Assembler& as, std::uint32_t key) {
    as.sub(w(reg::scratch), w(reg::key), key & 0xFFF000);
    as.cmp(w(reg::scratch), key & 0xFFF);
}

Emitter::Emitter(Assembler& assembler, const Prelude& prelude, backend::Landmarks landmarks)
    : backend::Emitter(assembler,
                       {.registers = {reg::allocatable, reg::preserved},
                        .carried = reg::carried,
                        .arguments = reg::arguments,
                        .result = reg::arguments[0],
                        .budget = reg::budget,
                        .snapshot = reg::scratch},
                       prelude.guard_exit),
      as_(assembler),
      prelude_(prelude),
      roots_{{{reg::memory, 0},
              {reg::landmarks[0], landmarks[0]},
              {reg::landmarks[1], landmarks[1]}}} {}

void Emitter::begin_region() {
    folded_lifetimes_ = *lifetimes_;
    fold_operands(*region_, folded_lifetimes_);
    lifetimes_ = &folded_lifetimes_;
    memos_of_side_paths_.clear();
    inline_caches_.clear();
    departures_.clear();
    joined_guards_.clear();
}

void Emitter::begin_path(std::optional<std::size_t> side_path) {
    memos_ = side_path ? memos_of_side_paths_[*side_path] : Memos{};
    last_guard_.reset();
    forget_flags();
}

void Emitter::forget_flags() {
    flags_.reset();
    flagged_result_ = Value::none;
    end_of_comparison_ = 0;
}

JumpCondition Emitter::charge(Place amount) {
    const host::Gp budget = x(reg::budget);
    if (amount.is_register()) {
        as_.subs(budget, budget, x(amount.reg()));
    } else if (is_arithmetic_immediate(amount.number)) {
        as_.subs(budget, budget, amount.number);
    } else if (is_arithmetic_immediate(0 - amount.number)) {
        as_.adds(budget, budget, 0 - amount.number);
    } else {
        as_.subs(budget, budget, x(constant(amount.number)));
    }
    forget_flags();
    return when(HostCondition::kMI);
}

// The function may lie anywhere, which is beyond the reach of BL.
void Emitter::call_function(std::uint64_t function) {
    as_.load_constant(reg::scratch, function);
    as_.blr(x(reg::scratch));
    memos_ = {};
    forget_flags();
}

void Emitter::link(const Inst& inst) {
    departures_.push_back(
        {as_.jump_if(charge(Place::of_constant(inst.extra)), later), inst.offset()});
    links_.push_back({inst.offset(), as_.jump(later)});
}

void Emitter::begin_dispatch(const Inst& inst) {
    const Place key = registers_.locate(inst.a());
    if (!key.is(reg::key)) as_.move(reg::key, key);
    departures_.push_back({as_.jump_if(charge(Place::of_constant(inst.extra)), later), {}});
}

// A miss goes to offset 0, which leaves.
void jump_through_cache(Assembler& as, const Prelude& prelude, bool has_addend) {
    const host::Gp key = w(reg::key), index = w(reg::scratch);
    if (has_addend) as.add(index, index, key);
    as.and_(index, has_addend ? index : key, 2 * (backend::jump_cache_size - 1));
    as.load_constant(reg::spare, std::bit_cast<std::uintptr_t>(prelude.jump_cache));
    as.add(x(reg::spare), x(reg::spare), x(reg::scratch), host::lsl(2));
    as.ldp(w(reg::scratch), w(reg::spare), host::ptr(x(reg::spare)));
    as.cmp(w(reg::scratch), key);
    as.csel(w(reg::scratch), w(reg::spare), w(reg::zero), HostCondition::kEQ);
    as.load_cache_address(reg::spare);
    as.add(x(reg::scratch), x(reg::scratch), x(reg::spare));
    as.br(x(reg::scratch));
}

void Emitter::add_tag_bits(std::uint32_t bits) {
    if (bits == 0) return;
    as_.load_constant(reg::spare, bits);
    as_.orr(w(reg::key), w(reg::key), w(reg::spare));
}

// Each site has its own indirect jump, so that the host predicts each separately.
void Emitter::dispatch(const Inst& inst) {
    const bool has_addend = inst.b() != Value::none;
    if (has_addend) as_.move(reg::scratch, registers_.locate(inst.b()));
    begin_dispatch(inst);
    add_tag_bits(inst.offset());
    jump_through_cache(as_, prelude_, has_addend);
}

void Emitter::dispatch_cached(const Inst& inst) {
    begin_dispatch(inst);
    inline_caches_.push_back({as_.jump(later), inst.offset()});
    as_.nop();
    as_.jump_if(when(HostCondition::kNE), later);
    as_.jump(later);
}

void Emitter::leave(const Inst& inst) {
    as_.load_constant(reg::key, inst.offset());
    charge(Place::of_constant(inst.extra));
    as_.jump(Prelude::leave);
}

void Emitter::emit_cache_misses() {
    for (const auto& [position, tag_bits] : inline_caches_) {
        as_.patch(position + link_in_inline_cache - 4, as_.label());
        as_.patch(position + link_in_inline_cache, as_.label());
        add_tag_bits(tag_bits);
        as_.jump(prelude_.dispatch);
    }
}

// The prelude is beyond the reach of a conditional branch, so those that leave come through here.
void Emitter::emit_stubs() {
    separate_joined_guards();
    backend::Emitter::emit_stubs();
    for (const auto& [site, key] : departures_) {
        as_.patch(site, as_.label());
        if (key) {
            as_.patch(site + 4, as_.label());
            as_.load_constant(reg::key, *key);
        }
        as_.jump(Prelude::leave);
    }
    for (const auto& [position, tag_bits] : inline_caches_) {
        as_.patch(position, as_.label());
        as_.load_constant(reg::scratch, position);
        as_.orr(x(reg::key), x(reg::key), x(reg::scratch), host::lsl(backend::empty_cache_shift));
        as_.jump(Prelude::leave);
    }
    as_.emit_literals();
}

}  // namespace jit360::jit::a64
