#include "hosted/report/call_chain.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "arch/cpu/inspection.hpp"
#include "hosted/link/save_area.hpp"
#include "hosted/report/operands.hpp"

namespace jit360::hosted {
namespace {

constexpr std::uint32_t saved_entry_address = 16;
constexpr std::size_t most_calls = 20;

std::optional<Address> address_at(const Cpu& cpu, Address at) {
    const std::optional<Address> word = absolute_address(cpu, at);
    if (!word || !at.is_aligned(4)) return std::nullopt;
    return Address(load_big_endian<std::uint32_t>(&cpu.storage().bytes()[word->value()]));
}

std::string describe_call(const Cpu& cpu, const SourceMap& map, Address entry, Address link) {
    const std::string name = map.name_of(entry);
    std::string caller = map.cite(link - 2);
    if (map.program().section_at(link - 2) == nullptr) {
        const std::optional<Instruction> next = instruction_at(cpu, link);
        if (next && is(*next, Op::SVC)) caller = "the supervisor";
    }
    return fmt::format("{} was called from {}", name.empty() ? map.place(entry) : name, caller);
}

}  // namespace

std::vector<std::string> call_chain(const Cpu& cpu, const SourceMap& map) {
    std::vector<std::string> lines;
    std::vector<Address> seen{Address(cpu.state.gpr[13])};
    while (lines.size() < most_calls) {
        const std::optional<Address> previous = address_at(cpu, seen.back() + back_chain);
        if (!previous || *previous == Address()) return lines;
        const auto link = address_at(cpu, *previous + saved_return_address);
        const auto entry = address_at(cpu, *previous + saved_entry_address);
        if (!link || !entry || *link == Address() || std::ranges::count(seen, *previous) != 0) {
            lines.push_back(fmt::format("The save area at {:06X} has a broken back chain.",
                                        seen.back().value()));
            return lines;
        }
        lines.push_back(describe_call(cpu, map, *entry, *link));
        seen.push_back(*previous);
    }
    lines.emplace_back("...");
    return lines;
}

}  // namespace jit360::hosted
