// The AArch64 back end's face: the prelude, and the way in and out of translated code.
#include <bit>
#include <cstddef>

#include "jit/backend/a64/emitter.hpp"

namespace jit360::jit::a64 {
namespace {

using backend::Activation;
using backend::HostFrame;

// From the top of the stack: the HostFrame, the activation's address, X19 to X28, X29 and X30.
constexpr unsigned activation_offset = sizeof(HostFrame);
constexpr unsigned frame_size = activation_offset + 16;
constexpr auto saved_registers = reg::list<19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30>;
constexpr unsigned saved_size = 8 * saved_registers.size();
static_assert(frame_size % 16 == 0 && saved_size % 16 == 0);

class A64Backend final : public backend::Backend {
public:
    A64Backend(backend::CodeSpace& space, backend::Landmarks landmarks,
               const backend::JumpCacheEntry* jump_cache)
        : space_(space), emitter_(as_, prelude_, landmarks) {
        prelude_.jump_cache = jump_cache;
        const bool is_emulated = !backend::sees_new_code(space, [&](unsigned result) {
            as_.begin(0);
            as_.load_constant(reg::key, result);
            as_.ret(host::x30);
            return as_.bytes();
        });
        if (is_emulated) space.distrust_cache_maintenance();
        as_.begin(0);
        emit_leave();
        emit_guard_exit();
        emit_enter(landmarks);
        emit_divide_wide();
        prelude_.dispatch = as_.label();
        jump_through_cache(as_, prelude_, false);
        as_.emit_literals();
        // An emulator would otherwise translate the prelude again whenever its page changes.
        while (as_.here() % (is_emulated ? 4096 : 64) != 0) as_.add_word(0);
        space.set_prelude(as_.bytes());
    }

    backend::HostCode emit(const ir::Region& region, const passes::Lifetimes& lifetimes,
                           const backend::Placement& placement,
                           backend::ExitTable& exits) override {
        return emitter_.emit(region, lifetimes, placement, exits);
    }

    void patch(CodeOffset site, CodeOffset target) override {
        if (target == 0) target = conditional_target(site - 4, space_.word_at(site - 4));
        space_.patch_word(site, encode_jump(site, target));
    }

    CodeOffset fill_inline_cache(CodeOffset position, std::uint32_t key) override {
        patcher_.begin(position);
        compare_key(patcher_, key);
        space_.patch(position, patcher_.bytes());
        return position + link_in_inline_cache;
    }

    std::uint64_t run(CodeOffset entry, Activation& activation) const override {
        return enter(space_, prelude_.enter, entry, activation);
    }

    [[nodiscard]] unsigned loop_registers() const override { return reg::carried.size(); }

private:
    void emit_enter(backend::Landmarks landmarks) {
        prelude_.enter = as_.label();
        as_.sub(host::sp, host::sp, saved_size);
        for (unsigned n = 0; n < saved_registers.size(); ++n) {
            as_.store(stack_top + 8 * n, saved_registers[n], 8);
        }
        as_.add(host::x29, host::sp, saved_size - 16);
        as_.sub(host::sp, host::sp, frame_size);
        const HostAddress activation{reg::arguments[0]};
        as_.store(stack_top + activation_offset, activation.base, 8);
        as_.load(reg::state, activation + offsetof(Activation, state), 8);
        as_.load(reg::memory, activation + offsetof(Activation, memory), 8);
        as_.load(reg::budget, activation + offsetof(Activation, budget), 8);
        for (unsigned n = 0; n < landmarks.size(); ++n) {
            as_.add_constant(reg::landmarks[n], reg::memory, landmarks[n]);
        }
        // Another thread may have written the code. Its maintenance reached every core's cache, but
        // not the instructions that this core has fetched already.
        constexpr unsigned full_system = 15;
        as_.isb(full_system);
        as_.br(x(reg::arguments[1]));
    }

    void emit_leave() {
        as_.load(reg::scratch, stack_top + activation_offset, 8);
        as_.store(HostAddress{reg::scratch} + offsetof(Activation, budget), reg::budget, 8);
        as_.add(host::sp, host::sp, frame_size);
        for (unsigned n = 0; n < saved_registers.size(); ++n) {
            as_.load(saved_registers[n], stack_top + 8 * n, 8);
        }
        as_.add(host::sp, host::sp, saved_size);
        as_.ret(host::x30);
    }

    void emit_guard_exit() {
        prelude_.guard_exit = as_.label();
        as_.add(x(reg::spare), host::sp, offsetof(HostFrame, registers));
        for (const HostRegister live : reg::allocatable) {
            as_.store(HostAddress{reg::spare} + 8 * static_cast<unsigned>(live), live, 8);
        }
        as_.load(reg::arguments[0], stack_top + activation_offset, 8);
        as_.mov(w(reg::arguments[1]), w(reg::scratch));
        as_.mov(x(reg::arguments[2]), host::sp);
        as_.load_constant(reg::scratch, std::bit_cast<std::uintptr_t>(&backend::take_exit));
        as_.blr(x(reg::scratch));
        as_.jump(Prelude::leave);
    }

    // Long division in base 2^32 (Knuth's algorithm D). With the divisor shifted to the top, a
    // digit guessed from its upper half is at most 2 too large.
    void emit_divide_wide() {
        prelude_.divide_wide = as_.label();
        const host::Gp high = x(wide_division::high), low = x(wide_division::low);
        const host::Gp divisor = x(wide_division::divisor);
        const host::Gp upper = x(reg::memos[3]), lower = x(reg::memos[4]), digit = x(reg::memos[5]);
        const host::Gp shift = x(reg::scratch), part = x(reg::spare);
        as_.clz(shift, divisor);
        as_.lsr(part, low, 1);
        for (const host::Gp& number : {divisor, high, low}) as_.lsl(number, number, shift);
        as_.mvn(shift, shift);
        as_.lsr(part, part, shift);
        as_.orr(high, high, part);
        as_.lsr(upper, divisor, 32);
        as_.mov(lower.w(), divisor.w());
        for (int step = 0; step < 2; ++step) {
            as_.udiv(digit, high, upper);
            as_.msub(high, digit, upper, high);
            as_.mul(part, digit, lower);
            as_.extr(high, high, low, 32);
            as_.subs(high, high, part);
            const CodeOffset is_right = as_.jump_if(when(HostCondition::kHS), 0);
            const CodeOffset too_large = as_.label();
            as_.sub(digit, digit, 1);
            as_.adds(high, high, divisor);
            as_.jump_if(when(HostCondition::kLO), too_large);
            as_.patch(is_right, as_.label());
            as_.orr(low, digit, low, host::lsl(32));
        }
        as_.ret(host::x30);
    }

    backend::CodeSpace& space_;
    Assembler as_;
    Assembler patcher_;  ///< The compile thread may be using the other
    Prelude prelude_;
    Emitter emitter_;
};

}  // namespace
}  // namespace jit360::jit::a64

namespace jit360::jit::backend {

BranchReach branch_reach() {
    return {.conditional = std::size_t{1} << 20U, .unconditional = std::size_t{128} << 20U};
}

std::unique_ptr<Backend> make_backend(HostLevel /*level*/, CodeSpace& space, Landmarks landmarks,
                                      const JumpCacheEntry* jump_cache) {
    return std::make_unique<a64::A64Backend>(space, landmarks, jump_cache);
}

}  // namespace jit360::jit::backend
