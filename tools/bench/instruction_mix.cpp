#include "tools/bench/instruction_mix.hpp"

#include <algorithm>
#include <map>

namespace jit360::tools {
namespace {

enum class Class : std::uint8_t { decimal, floating_point, character, branch, general, other };

constexpr std::array class_names{"decimal", "floating_point", "character",
                                 "branch",  "general",        "other"};

Class class_of(const InstructionInfo& row) {
    using enum Operand;
    const auto has = [&](auto... kinds) {
        return ((row.first == kinds || row.second == kinds || row.third == kinds) || ...);
    };
    if (row.is_privileged() || row.facility == Facility::assist || row.op == Op::SVC ||
        row.op == Op::EX) {
        return Class::other;
    }
    if (row.format == Format::ss2 || has(packed, packed_doubleword)) return Class::decimal;
    if (has(fpr, fpr_pair)) return Class::floating_point;
    // MVCL and its like, whose registers address storage.
    const bool has_register_operands = row.exceptions.contains(ProgramInterruption::addressing) &&
                                       !is_storage(row.first) && !is_storage(row.second);
    if (row.format == Format::ss || has_register_operands) {
        return Class::character;
    }
    return row.is_branch() ? Class::branch : Class::general;
}

}  // namespace

InstructionMix instruction_mix(const Profiler& profiler, const Model& model) {
    std::array<double, class_names.size()> by_class{};
    std::map<std::string_view, double> by_mnemonic;
    double total = 0;
    for (const Profiler::Site& site : profiler.sites()) {
        const InstructionInfo* row =
            site.instruction ? find_instruction(*site.instruction, model) : nullptr;
        const auto count = static_cast<double>(site.count);
        by_class[static_cast<unsigned>(row != nullptr ? class_of(*row) : Class::other)] += count;
        by_mnemonic[row != nullptr ? row->mnemonic : "invalid"] += count;
        total += count;
    }

    InstructionMix mix;
    mix.is_exact = profiler.is_exact();
    for (std::size_t i = 0; i < class_names.size(); ++i) {
        mix.classes.push_back({class_names[i], total > 0 ? by_class[i] / total : 0});
    }
    for (const auto& [name, count] : by_mnemonic) mix.mnemonics.push_back({name, count / total});
    std::ranges::sort(mix.mnemonics, [](const auto& a, const auto& b) {
        return a.fraction != b.fraction ? a.fraction > b.fraction : a.name < b.name;
    });
    return mix;
}

}  // namespace jit360::tools
