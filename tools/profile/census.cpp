#include "tools/profile/census.hpp"

#include <algorithm>

#include "arch/cpu/inspection.hpp"
#include "hosted/report/operands.hpp"

namespace jit360::profile {

// NOLINTNEXTLINE(bugprone-random-generator-seed): a profile's counts must repeat
Census::Census(Machine& machine, const hosted::SourceMap& map, std::uint64_t exact_instructions)
    : machine_(machine), cpu_(machine.cpu()), map_(map), burst_end_(exact_instructions) {
    machine.set_monitor(this);
}

Census::~Census() {
    machine_.set_monitor(nullptr);
}

void Census::run(Engine& engine, std::uint64_t limit) {
    const std::uint64_t& count = cpu_.state.instruction_count;
    while (!cpu_.stop && count < limit) {
        if (count >= burst_end_) plan_burst();
        count < burst_start_ ? engine.run(std::min(limit, burst_start_)) : observe_one(engine);
    }
}

void Census::observe_one(Engine& engine) {
    const Address address = cpu_.state.psw.instruction_address;
    const Instruction in = instruction_at(cpu_.storage(), address).value_or(Instruction{});
    Site& site = sites_.try_emplace(address.value(), Site{in}).first->second;
    site.count += weight_;

    const std::optional<tools::DecimalStep> step = tools::decimal_step(cpu_, in);
    if (step) note_fields(site.fields[step->op], *step, Moment::before, cpu_, map_);
    engine.run(cpu_.state.instruction_count + 1);
    if (step && (!cpu_.stop || step->overflowed(cpu_))) {
        note_fields(site.fields[step->op], *step, Moment::after, cpu_, map_);
    }

    const Address target = cpu_.state.psw.instruction_address;
    if (target == address + in.length()) return;
    const InstructionInfo* row = in.decode(cpu_.model());
    if (row != nullptr && hosted::is_call(row->op)) links_[{address, target}] += weight_;
}

/// The gaps grow with the run, so that each doubling of it costs the same, and vary, so that no
/// loop can keep in step with them.
void Census::plan_burst() {
    constexpr std::uint64_t burst_length = 1000, gaps_in_a_run = 256;
    const std::uint64_t count = cpu_.state.instruction_count;
    const std::uint64_t usual_gap = count / gaps_in_a_run;
    const std::uint64_t gap = usual_gap / 2 + random_() % (usual_gap + 1);
    burst_start_ = count + gap;
    burst_end_ = burst_start_ + burst_length;
    weight_ = static_cast<double>(gap + burst_length) / burst_length;
    is_exact_ = false;
}

}  // namespace jit360::profile
