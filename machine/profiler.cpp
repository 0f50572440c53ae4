#include "machine/profiler.hpp"

#include <algorithm>

#include "arch/cpu/inspection.hpp"

namespace jit360 {
namespace {

// A sample costs the JIT up to Jit::interpreted_tail interpreted instructions. These two keep that
// small beside a long run, and still take a thousand samples from the latest part of any run.
constexpr std::uint64_t strides_per_run = 1024;
constexpr std::uint64_t longest_stride = 1U << 20;

/// Orders sites by address, and tells the operations at one address apart.
std::uint64_t key_of(const Profiler::Site& site, const Model& model) {
    const InstructionInfo* row = site.instruction ? site.instruction->decode(model) : nullptr;
    return std::uint64_t{site.address.value()} << 16U | (row != nullptr ? row->opcode : 0U);
}

}  // namespace

void Profiler::run(Engine& engine, std::uint64_t limit) {
    while (!cpu_.stop && cpu_.state.instruction_count < limit) {
        if (cpu_.state.instruction_count >= next_sample_) {
            take_sample();
            plan_stride();
        }
        engine.run(std::min(limit, next_sample_));
    }
}

void Profiler::take_sample() {
    const Address address = cpu_.state.psw.instruction_address;
    const Site seen{address, instruction_at(cpu_, address)};
    sites_.try_emplace(key_of(seen, cpu_.model()), seen).first->second.count += stride_;
    ++samples_;
}

void Profiler::plan_stride() {
    // The host may have moved the count past the stride.
    stride_start_ = std::max(stride_start_ + stride_, cpu_.state.instruction_count + 1);
    stride_ = stride_start_ < exact_instructions
                  ? 1
                  : std::min(stride_start_ / strides_per_run, longest_stride);
    random_ = random_ * 6364136223846793005U + 1442695040888963407U;  // Knuth's MMIX generator
    next_sample_ = stride_start_ + ((random_ >> 32U) * stride_ >> 32U);
}

std::vector<Profiler::Site> Profiler::sites() const {
    std::vector<Site> sites;
    sites.reserve(sites_.size());
    for (const auto& entry : sites_) sites.push_back(entry.second);
    std::ranges::sort(sites, {}, [&](const Site& site) { return key_of(site, cpu_.model()); });
    return sites;
}

}  // namespace jit360
