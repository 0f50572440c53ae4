// The x86-64 back end's face: the prelude, and the way in and out of translated code.
#include <algorithm>
#include <bit>
#include <cstddef>

#include "jit/backend/x64/emitter.hpp"
#include "support/mapping.hpp"

namespace jit360::jit::x64 {
namespace {

using backend::Activation;
using backend::HostFrame;

constexpr std::array saved_registers{reg::rbx, reg::rbp, reg::r12, reg::r13, reg::r14, reg::r15};

/// The activation's address lies above the frame, and also keeps the stack aligned for calls.
constexpr std::uint32_t activation_offset = sizeof(HostFrame);
constexpr std::uint32_t frame_size = activation_offset + 8;
static_assert((frame_size + 8 * saved_registers.size() + 8) % 16 == 0);

class X64Backend final : public backend::Backend {
public:
    X64Backend(HostLevel level, backend::CodeSpace& space,
               const backend::JumpCacheEntry* jump_cache)
        : space_(space), as_(buffer_.data()), emitter_(as_, prelude_, level) {
        const bool is_emulated = !backend::sees_new_code(space, [&](unsigned result) {
            as_.begin(0);
            as_.mov(as_.eax, result);
            as_.ret();
            return as_.bytes();
        });
        if (is_emulated) space.distrust_cache_maintenance();
        as_.begin(0);
        emit_leave();
        emit_guard_exit();
        emit_enter();
        emit_constants(jump_cache);
        prelude_.dispatch = as_.here();
        jump_through_cache(as_, prelude_, false);
        // An emulator would otherwise translate the prelude again whenever its page changes.
        as_.align_to(is_emulated ? 4096 : 64);
        space.set_prelude(as_.bytes());
    }

    backend::HostCode emit(const ir::Region& region, const passes::Lifetimes& lifetimes,
                           const backend::Placement& placement,
                           backend::ExitTable& exits) override {
        return emitter_.emit(region, lifetimes, placement, exits);
    }

    void patch(CodeOffset site, CodeOffset target) override {
        space_.patch_word(site, target == 0 ? 0 : target - (site + Assembler::site_size));
    }

    CodeOffset fill_inline_cache(CodeOffset position, std::uint32_t key) override {
        const CodeOffset miss = position + inline_cache::miss;
        space_.patch_word(position + inline_cache::key, key);
        space_.patch_word(miss, space_.word_at(miss) + inline_cache::report_size);
        return position + inline_cache::link;
    }

    std::uint64_t run(CodeOffset entry, Activation& activation) const override {
        return enter(space_, prelude_.enter, entry, activation);
    }

    [[nodiscard]] unsigned loop_registers() const override { return reg::carried.size(); }

private:
    void emit_enter() {
        prelude_.enter = as_.here();
        for (const HostRegister saved : saved_registers) as_.push(quad(saved));
        as_.sub(as_.rsp, frame_size);
        as_.mov(as_.ptr[as_.rsp + activation_offset], as_.rdi);
        as_.load(reg::state, as_.rdi + offsetof(Activation, state), 8);
        as_.load(reg::memory, as_.rdi + offsetof(Activation, memory), 8);
        as_.load(reg::budget, as_.rdi + offsetof(Activation, budget), 8);
        as_.jmp(as_.rsi);
    }

    void emit_leave() {
        as_.load(reg::rdi, as_.rsp + activation_offset, 8);
        as_.mov(as_.ptr[as_.rdi + offsetof(Activation, budget)], quad(reg::budget));
        as_.add(as_.rsp, frame_size);
        std::for_each(saved_registers.rbegin(), saved_registers.rend(),
                      [&](HostRegister saved) { as_.pop(quad(saved)); });
        as_.ret();
    }

    void emit_guard_exit() {
        prelude_.guard_exit = as_.here();
        for (const HostRegister live : reg::allocatable) {
            const std::size_t offset =
                offsetof(HostFrame, registers) + 8 * static_cast<std::size_t>(live);
            as_.mov(as_.ptr[as_.rsp + offset], quad(live));
        }
        as_.load(reg::rdi, as_.rsp + activation_offset, 8);
        as_.mov(as_.rsi, quad(reg::scratch));
        as_.mov(as_.rdx, as_.rsp);
        as_.mov(as_.rax, std::bit_cast<std::uintptr_t>(&backend::take_exit));
        as_.call(as_.rax);
        as_.jump(Prelude::leave);
    }

    void emit_constants(const backend::JumpCacheEntry* jump_cache) {
        as_.align_to(64);
        prelude_.word_swap = as_.here();
        for (int byte = 0; byte < 16; ++byte) as_.db(byte ^ 3);
        prelude_.low_nibbles = as_.here();
        for (int byte = 0; byte < 16; ++byte) as_.db(0x0F);
        prelude_.top_bits = as_.here();
        for (int byte = 0; byte < 16; ++byte) as_.db(0x80);
        prelude_.single_bits = as_.here();
        for (int byte = 0; byte < 16; ++byte) as_.db(1 << byte % 8);
        prelude_.cache_address = as_.here();
        as_.dq(std::bit_cast<std::uintptr_t>(space_.start()));
        prelude_.jump_cache = as_.here();
        as_.dq(std::bit_cast<std::uintptr_t>(jump_cache));
        as_.align_to(64);
    }

    backend::CodeSpace& space_;
    Mapping buffer_{Assembler::capacity};
    Assembler as_;
    Prelude prelude_;
    Emitter emitter_;
};

}  // namespace
}  // namespace jit360::jit::x64

namespace jit360::jit::backend {

BranchReach branch_reach() {
    constexpr std::size_t gibibyte = std::size_t{1} << 30U;
    return {gibibyte, gibibyte};
}

std::unique_ptr<Backend> make_backend(HostLevel level, CodeSpace& space, Landmarks /*landmarks*/,
                                      const JumpCacheEntry* jump_cache) {
    return std::make_unique<x64::X64Backend>(level, space, jump_cache);
}

}  // namespace jit360::jit::backend
