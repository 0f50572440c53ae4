#include "tools/fuzz/coverage.hpp"

#include <fmt/core.h>

#include <numeric>
#include <vector>

#include "arch/cpu/inspection.hpp"
#include "tools/fuzz/case.hpp"
#include "tools/fuzz/generate/recipe.hpp"

namespace jit360::fuzz {
namespace {

struct Outcome {
    std::string name;
    std::uint64_t count;
};

template <std::size_t size>
void add(std::array<std::uint64_t, size>& sums, const std::array<std::uint64_t, size>& more) {
    for (std::size_t i = 0; i < size; ++i) sums[i] += more[i];
}

std::vector<Outcome> possible_outcomes(const InstructionInfo& row, const Coverage& coverage) {
    const Coverage::OfInstruction& counts = coverage[row.op];
    const std::uint64_t completions =
        std::accumulate(counts.codes.begin(), counts.codes.end(), std::uint64_t{0});
    std::vector<Outcome> outcomes;
    if (completions == 0 && counts.unsupported != 0) {
        outcomes.push_back({"unsupported", counts.unsupported});
        return outcomes;
    }
    if (row.condition_codes.empty()) outcomes.push_back({"completed", completions});
    for (unsigned code = 0; code < counts.codes.size(); ++code) {
        if (!row.condition_codes.contains(static_cast<ConditionCode>(code))) continue;
        outcomes.push_back({fmt::format("cc{}", code), counts.codes[code]});
    }
    for (unsigned code = 1; code < counts.exceptions.size(); ++code) {
        const auto exception = static_cast<ProgramInterruption>(code);
        if (!row.exceptions.contains(exception)) continue;
        outcomes.push_back({std::string(name(exception)), counts.exceptions[code]});
    }
    return outcomes;
}

bool is_fuzzed(const InstructionInfo& row, const Model& model) {
    return (model.facilities | hosted_variant(&model)->facilities).contains(row.facility);
}

double percentage(std::uint64_t part, std::uint64_t whole) {
    return whole == 0 ? 0 : 100 * static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace

Coverage& Coverage::operator+=(const Coverage& other) {
    cases += other.cases;
    instructions += other.instructions;
    native_instructions += other.native_instructions;
    interpreter_exits += other.interpreter_exits;
    regions += other.regions;
    invalidations += other.invalidations;
    cache_flushes += other.cache_flushes;
    paged_instructions += other.paged_instructions;
    paged_native_instructions += other.paged_native_instructions;
    add(handled, other.handled);
    for (std::size_t op = 0; op < by_op.size(); ++op) {
        add(by_op[op].codes, other.by_op[op].codes);
        add(by_op[op].exceptions, other.by_op[op].exceptions);
        by_op[op].unsupported += other.by_op[op].unsupported;
        by_op[op].alone += other.by_op[op].alone;
        by_op[op].alone_and_native += other.by_op[op].alone_and_native;
    }
    return *this;
}

void Coverage::record(Op op, const Cpu& cpu) {
    OfInstruction& counts = (*this)[op];
    const std::optional<Stop>& stop = cpu.stop;
    if (stop && stop->reason == Stop::Reason::unsupported) {
        ++counts.unsupported;
        return;
    }
    if (stop && stop->reason == Stop::Reason::intercepted &&
        stop->interruption.kind == InterruptionClass::program) {
        ++counts.exceptions[stop->interruption.code % counts.exceptions.size()];
        return;
    }
    ++counts.codes[static_cast<std::size_t>(cpu.state.psw.condition_code)];
}

void Coverage::record_interruption(const Cpu& cpu) {
    const Psw& psw = cpu.state.psw;
    const auto word = [&](Address real) {
        const Address at = apply_prefix(real, cpu.state.control.prefix);
        return load_big_endian<std::uint32_t>(&cpu.storage().bytes()[at.value()]);
    };
    const auto has_entered = [&](InterruptionClass kind) {
        return Address(word(new_psw_location(kind) + 4)) == psw.instruction_address;
    };
    if (cpu.intercepts_interruptions || psw.instruction_address == Address(0)) return;
    if (has_entered(InterruptionClass::external)) ++handled[external];
    if (has_entered(InterruptionClass::input_output)) ++handled[input_output];
    if (!has_entered(InterruptionClass::program)) return;
    const std::uint32_t code = word(program_code_location(psw)) >> 16U;
    const auto exception = static_cast<ProgramInterruption>(code & 0x7FU);
    if (nullifies(exception)) ++handled[translation];
    if (exception == ProgramInterruption::protection) ++handled[protection];
    if ((code & 0x80U) != 0) ++handled[program_event];
}

Outcomes count_outcomes(const Coverage& coverage, const Model& model) {
    Outcomes total;
    for (const InstructionInfo& row : instruction_table()) {
        if (!is_fuzzed(row, model)) continue;
        for (const Outcome& outcome : possible_outcomes(row, coverage)) {
            ++total.possible;
            if (outcome.count != 0) ++total.seen;
        }
    }
    return total;
}

std::string summarize(const Coverage& coverage, const Model& model) {
    const Outcomes outcomes = count_outcomes(coverage, model);
    const auto& handled = coverage.handled;
    return fmt::format(
        "outcomes seen:      {} of {}\n"
        "instructions:       {}\n"
        "in translated code: {:.1f}%\n"
        "with paging:        {}, {:.1f}% in translated code\n"
        "interruptions:      {} translation, {} protection, {} PER, {} external, {} I/O\n"
        "interpreter exits:  {}\n"
        "translations:       {}\n"
        "invalidations:      {}\n"
        "cache flushes:      {}\n",
        outcomes.seen, outcomes.possible, coverage.instructions,
        percentage(coverage.native_instructions, coverage.instructions),
        coverage.paged_instructions,
        percentage(coverage.paged_native_instructions, coverage.paged_instructions),
        handled[Coverage::translation], handled[Coverage::protection],
        handled[Coverage::program_event], handled[Coverage::external],
        handled[Coverage::input_output], coverage.interpreter_exits, coverage.regions,
        coverage.invalidations, coverage.cache_flushes);
}

std::string tabulate(const Coverage& coverage, const Model& model) {
    std::string text = "      native  outcomes\n";
    for (const InstructionInfo& row : instruction_table()) {
        if (!is_fuzzed(row, model)) continue;
        const Coverage::OfInstruction& counts = coverage[row.op];
        const double native = percentage(counts.alone_and_native, counts.alone);
        text += fmt::format("{:<6}{:>6}", row.mnemonic,
                            counts.alone == 0 ? "-" : fmt::format("{:.0f}%", native));
        const char* separator = "  ";
        for (const Outcome& outcome : possible_outcomes(row, coverage)) {
            text += fmt::format("{}{} {}", separator, outcome.name,
                                outcome.count == 0 ? "NEVER" : std::to_string(outcome.count));
            separator = ", ";
        }
        text += '\n';
    }
    return text;
}

}  // namespace jit360::fuzz
