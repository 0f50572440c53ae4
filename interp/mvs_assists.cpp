// The assists for MVS (GA22-7079) that Hercules has: the four that take and free locks, and eight
// that do nothing.
#include <array>

#include "interp/dispatch.hpp"
#include "interp/operands.hpp"

namespace jit360::interp {
namespace {

// The bits of MVS's word of locks held.
constexpr std::uint32_t holds_local_lock = 1;
constexpr std::uint32_t holds_cms_lock = 2;

/// The first operand points at the address space's control block. The second is the word of locks
/// held, between the CPU's logical address and a pointer to MVS's own locking routines.
class LockRequest {
public:
    LockRequest(Cpu& cpu, Sse in)
        : cpu_(cpu),
          address_space_at_(aligned(cpu, in.first, 4)),
          held_at_(aligned(cpu, in.second, 4)),
          address_space_(word(address_space_at_)),
          held_(word(held_at_)) {}

    [[nodiscard]] std::uint32_t word(Address at) const { return cpu_.fetch<std::uint32_t>(at); }
    [[nodiscard]] std::uint32_t held() const { return held_; }
    [[nodiscard]] std::uint32_t address_space() const { return address_space_; }
    [[nodiscard]] std::uint32_t logical_cpu() const { return word(held_at_ - 4); }
    /// Each lock is a word for its owner, and then one for those who wait.
    [[nodiscard]] Address local_lock() const { return Address(address_space_) + 0x80; }
    [[nodiscard]] Address cms_lock() const { return Address(cpu_.gpr(Register(11))); }

    void grant(Address lock, std::uint32_t owner, std::uint32_t now_held) {
        cpu_.check(Access::store, held_at_, 4);
        cpu_.store(lock, owner);
        cpu_.store(held_at_, now_held);
        cpu_.gpr(Register(13)) = 0;
    }

    /// Calls the routine whose address lies so far before the place that the pointer gives.
    void leave_to_mvs(std::uint32_t distance, Execution& execution) {
        const std::uint32_t routine = word(Address(word(held_at_ + 4)) - distance);
        cpu_.gpr(Register(12)) = cpu_.state.psw.instruction_address.value();
        cpu_.gpr(Register(13)) = routine;
        cpu_.state.psw.instruction_address = Address(routine);
        execution.has_branched = true;
    }

private:
    Cpu& cpu_;
    Address address_space_at_;
    Address held_at_;
    std::uint32_t address_space_;
    std::uint32_t held_;
};

void obtain_local_lock(Cpu& cpu, Sse in, Execution& execution) {
    LockRequest request(cpu, in);
    const std::uint32_t owner = request.logical_cpu();
    if (request.word(request.local_lock()) != 0 || (request.held() & holds_local_lock) != 0) {
        return request.leave_to_mvs(16, execution);
    }
    request.grant(request.local_lock(), owner, request.held() | holds_local_lock);
}

void release_local_lock(Cpu& cpu, Sse in, Execution& execution) {
    LockRequest request(cpu, in);
    const std::uint32_t owner = request.logical_cpu();
    const bool is_ours = request.word(request.local_lock()) == owner;
    if (request.word(request.local_lock() + 4) != 0 || !is_ours ||
        (request.held() & (holds_local_lock | holds_cms_lock)) != holds_local_lock) {
        return request.leave_to_mvs(12, execution);
    }
    request.grant(request.local_lock(), 0, request.held() & ~holds_local_lock);
}

void obtain_cms_lock(Cpu& cpu, Sse in, Execution& execution) {
    LockRequest request(cpu, in);
    if (request.word(request.cms_lock()) != 0 ||
        (request.held() & (holds_local_lock | holds_cms_lock)) != holds_local_lock) {
        return request.leave_to_mvs(8, execution);
    }
    request.grant(request.cms_lock(), request.address_space(), request.held() | holds_cms_lock);
}

void release_cms_lock(Cpu& cpu, Sse in, Execution& execution) {
    LockRequest request(cpu, in);
    const bool is_ours = request.word(request.cms_lock()) == request.address_space();
    if (request.word(request.cms_lock() + 4) != 0 || !is_ours ||
        (request.held() & holds_cms_lock) == 0) {
        return request.leave_to_mvs(4, execution);
    }
    request.grant(request.cms_lock(), 0, request.held() & ~holds_cms_lock);
}

/// MVS goes on to do the work itself, or loses an entry in its trace table.
void decline_assist(Cpu& cpu, Sse in) {
    aligned(cpu, in.first, 4);
    aligned(cpu, in.second, 4);
}

void decline_page_fix(Cpu& /*cpu*/, Sse /*in*/) {}

constexpr auto mvs_assist_bindings = std::to_array<Binding>({
    {Op::FIXPAGE, handler<decline_page_fix>},
    {Op::SVCASST, handler<decline_assist>},
    {Op::OBTLOCAL, handler<obtain_local_lock>},
    {Op::RELLOCAL, handler<release_local_lock>},
    {Op::OBTCMS, handler<obtain_cms_lock>},
    {Op::RELCMS, handler<release_cms_lock>},
    {Op::TRSVCI, handler<decline_assist>},
    {Op::TRPGMI, handler<decline_assist>},
    {Op::TRSRBD, handler<decline_assist>},
    {Op::TRIOI, handler<decline_assist>},
    {Op::TRTASKD, handler<decline_assist>},
    {Op::TRSVCR, handler<decline_assist>},
});

}  // namespace

std::span<const Binding> mvs_assist_instructions() {
    return mvs_assist_bindings;
}

}  // namespace jit360::interp
