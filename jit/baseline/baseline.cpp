#include "jit/baseline/baseline.hpp"

#include <algorithm>

#include "jit/baseline/frame.hpp"

namespace jit360::jit::baseline {
namespace {

/// A compiler that does not optimise turns the handlers' tail calls into calls, so that each
/// instruction takes a stack frame. This bounds their number.
constexpr std::uint64_t longest_stay = 1024;

}  // namespace

Kernels::Kernels(HostLevel host_level, FloatingPointEdition edition)
    : level(host_level), conversions(decimal::select_conversion_kernels(host_level)) {
    for (unsigned n = 0; n < float_count; ++n) {
        floating_point[n] = fp::select_kernel(static_cast<fp::Operation>(n), level, edition);
    }
}

Frame::Frame(Cpu& its_cpu, HostLevel level, const Hotness& counters)
    : memory(its_cpu.storage().unwatched_data()),
      watched_end(memory),
      hotness(counters.counters()),
      cpu(its_cpu),
      kernels(level, its_cpu.model().rules.floating_point) {
    std::fill(addend_masks.begin() + 1, addend_masks.end(), ~0U);
    handlers.fill(bind);
}

Baseline::Baseline(Cpu& cpu, HostLevel level, const Hotness& hotness)
    : frame_(std::make_unique<Frame>(cpu, level, hotness)) {}

Baseline::~Baseline() = default;

void Baseline::follow_psw() {
    frame_->follow_psw();
}

void Baseline::set_frontier(std::uint32_t frontier) {
    frame_->watched_end = frame_->memory + frontier;
}

bool Baseline::run(std::uint64_t limit) {
    Frame& frame = *frame_;
    CpuState& state = frame.cpu.state;
    do {
        const std::uint64_t budget = std::min(limit - state.instruction_count, longest_stay);
        frame.limit = state.instruction_count + budget;
        fall_to(frame, state, state.psw.instruction_address, static_cast<std::int64_t>(budget));
    } while (!frame.has_branched && state.instruction_count < limit);
    return frame.has_branched;
}

bool Baseline::step() {
    Frame& frame = *frame_;
    CpuState& state = frame.cpu.state;
    frame.limit = state.instruction_count + 1;
    fall_to(frame, state, state.psw.instruction_address, 1);
    return frame.has_branched;
}

}  // namespace jit360::jit::baseline
