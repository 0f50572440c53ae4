// The budget, calls, and the ways from one region to another.
#include <cstddef>

#include "jit/backend/x64/emitter.hpp"

namespace jit360::jit::x64 {

using ir::Opcode;

namespace {

bool keeps_flags(Opcode opcode) {
    return opcode == Opcode::test || opcode == Opcode::correct || opcode == Opcode::select ||
           opcode == Opcode::get || opcode == Opcode::put || opcode == Opcode::guard ||
           opcode == Opcode::branch;
}

}  // namespace

Emitter::Emitter(Assembler& assembler, const Prelude& prelude, HostLevel level)
    : backend::Emitter(assembler,
                       {.registers = {reg::allocatable, reg::preserved},
                        .carried = reg::carried,
                        .arguments = reg::arguments,
                        .result = reg::rax,
                        .budget = reg::budget,
                        .snapshot = reg::scratch},
                       prelude.guard_exit),
      as_(assembler),
      prelude_(prelude),
      has_v3_(level == HostLevel::x86_64_v3) {}

void Emitter::forget_flags() {
    flags_.reset();
    if (flagged_result_ != current_) flagged_result_ = Value::none;
}

void Emitter::begin_path(std::optional<std::size_t> /*side_path*/) {
    current_ = Value::none;
    forget_flags();
}

void Emitter::emit_inst(const Inst& inst) {
    backend::Emitter::emit_inst(inst);
    if (!keeps_flags(inst.opcode)) forget_flags();
}

JumpCondition Emitter::charge(Place amount) {
    if (amount.is_register()) {
        as_.sub(quad(reg::budget), quad(amount.reg()));
    } else if (amount.number == 1) {
        as_.dec(quad(reg::budget));
    } else {
        as_.sub(quad(reg::budget), static_cast<std::uint32_t>(amount.number));
    }
    return when(HostCondition::negative);
}

void Emitter::call_function(std::uint64_t function) {
    as_.mov(quad(reg::rax), function);
    as_.call(quad(reg::rax));
}

// Until it is patched, the link falls through to the jump to its stub.
void Emitter::link(const Inst& inst) {
    constexpr CodeOffset conditional_jump_size = 6;
    const JumpCondition may_go_on = !charge(Place::of_constant(inst.extra));
    links_.push_back({inst.offset(), as_.jump_if(may_go_on, as_.here() + conditional_jump_size)});
    departures_.push_back({as_.jump(Prelude::leave), inst.offset()});
}

void Emitter::emit_stubs() {
    backend::Emitter::emit_stubs();
    for (const auto& [site, key] : departures_) {
        as_.patch(site, as_.here());
        as_.mov(sized(reg::key, 4), key);
        as_.jump(Prelude::leave);
    }
}

void Emitter::begin_dispatch(const Inst& inst) {
    const Place key = registers_.locate(inst.a());
    if (!key.is(reg::key)) as_.move(reg::key, key);
    as_.jump_if(charge(Place::of_constant(inst.extra)), Prelude::leave);
}

void jump_through_cache(Assembler& as, const Prelude& prelude, bool has_addend) {
    const auto index = quad(reg::scratch);
    const auto table = quad(reg::rdx);
    has_addend ? as.add(as.ecx, as.eax) : as.mov(as.ecx, as.eax);
    as.and_(as.ecx, 2 * (backend::jump_cache_size - 1));
    as.mov(table, as.constant_at(prelude.jump_cache));
    const Xbyak::RegExp entry = table + index * (sizeof(backend::JumpCacheEntry) / 2);
    as.cmp(as.eax, as.ptr[entry]);
    as.jump_if(when(HostCondition::not_equal), Prelude::leave);
    as.load(reg::scratch, entry + offsetof(backend::JumpCacheEntry, code), sizeof(CodeOffset));
    as.add(index, as.constant_at(prelude.cache_address));
    as.jmp(index);
}

// Each site has its own indirect jump, so that the host predicts each separately.
void Emitter::dispatch(const Inst& inst) {
    const bool has_addend = inst.b() != Value::none;
    if (has_addend) as_.move(reg::scratch, registers_.locate(inst.b()));
    begin_dispatch(inst);
    if (inst.immediate != 0) as_.or_(as_.eax, inst.offset());
    jump_through_cache(as_, prelude_, has_addend);
}

void Emitter::dispatch_cached(const Inst& inst) {
    constexpr std::uint32_t no_key = 0x7FFFFFFF;
    begin_dispatch(inst);
    inline_caches_.push_back({as_.here(), inst.offset()});
    as_.cmp(sized(reg::key, 4), no_key);
    as_.jump_if(when(HostCondition::equal), Prelude::leave);
    as_.jump(Prelude::leave);
}

void Emitter::emit_cache_misses() {
    for (const auto& [position, tag_bits] : inline_caches_) {
        as_.patch(position + inline_cache::miss, as_.here());
        as_.mov(quad(reg::scratch), std::uint64_t{position} << backend::empty_cache_shift);
        as_.or_(quad(reg::key), quad(reg::scratch));
        as_.jump(Prelude::leave);
        if (tag_bits != 0) as_.or_(as_.eax, tag_bits);
        as_.jump(prelude_.dispatch);
    }
}

void Emitter::leave(const Inst& inst) {
    as_.mov(sized(reg::key, 4), inst.offset());
    charge(Place::of_constant(inst.extra));
    as_.jump(Prelude::leave);
}

}  // namespace jit360::jit::x64
