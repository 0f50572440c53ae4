#include "tools/bench/instruction_mix.hpp"

#include <algorithm>
#include <map>

#include "tools/bench/instruction_class.hpp"

namespace jit360::tools {

InstructionMix instruction_mix(const Profiler& profiler, const Model& model) {
    InstructionMix mix = instruction_mix(profiler.sites(), model);
    mix.is_exact = profiler.is_exact();
    return mix;
}

InstructionMix instruction_mix(std::span<const Profiler::Site> sites, const Model& model) {
    std::array<double, instruction_class_names.size()> by_class{};
    std::map<std::string_view, double> by_mnemonic;
    double total = 0;
    for (const Profiler::Site& site : sites) {
        const InstructionInfo* row =
            site.instruction ? find_instruction(*site.instruction, model) : nullptr;
        const auto count = static_cast<double>(site.count);
        by_class[static_cast<unsigned>(row != nullptr ? class_of(*row)
                                                      : InstructionClass::other)] += count;
        by_mnemonic[row != nullptr ? row->mnemonic : "invalid"] += count;
        total += count;
    }

    InstructionMix mix;
    for (std::size_t i = 0; i < instruction_class_names.size(); ++i) {
        mix.classes.push_back({instruction_class_names[i], total > 0 ? by_class[i] / total : 0});
    }
    for (const auto& [name, count] : by_mnemonic) mix.mnemonics.push_back({name, count / total});
    std::ranges::sort(mix.mnemonics, [](const auto& a, const auto& b) {
        return a.fraction != b.fraction ? a.fraction > b.fraction : a.name < b.name;
    });
    return mix;
}

}  // namespace jit360::tools
