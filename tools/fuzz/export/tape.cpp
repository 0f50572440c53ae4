#include "tools/fuzz/export/tape.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "arch/ebcdic.hpp"
#include "assembler/assembler.hpp"
#include "tools/fuzz/export/checker_source.hpp"
#include "tools/fuzz/export/portable_case.hpp"
#include "tools/fuzz/generate/generator.hpp"

namespace jit360::fuzz {
namespace {

Bytes checker_image(const TapePlan& plan) {
    const Model& model = *plan.recipe.model;
    assembler::Options options;
    options.model = &model;
    const assembler::Assembly assembly = assembler::assemble(
        fmt::format("{} CHECKER {},{},{},{:d},{:d}\n END\n", checker_source, plan.recipe.seed,
                    plan.cases, plan.passes, model.has(Facility::protection),
                    model.has(Facility::floating_point)),
        options, "checker");
    if (!assembly.diagnostics.empty())
        throw std::logic_error(to_string(assembly.diagnostics.front()));
    return assembly.module.image();
}

template <typename Word>
void append_word(Bytes& block, Word word) {
    block.resize(block.size() + sizeof word);
    store_big_endian(&block[block.size() - sizeof word], word);
}

void append_state(Bytes& block, const CpuState& state, Interruption interruption = {}) {
    append_word(block, state.psw.to_bits(interruption.code, interruption.instruction_length));
    for (const std::uint32_t r : state.gpr) append_word(block, r);
    for (const std::uint64_t r : state.fpr) append_word(block, r);
}

/// The runs that make `from` into `to`: an offset, a length less one, and the bytes, all in
/// halfwords for System/360's sake. An offset of -1 ends them.
void append_runs(Bytes& block, const Bytes& from, const Bytes& to) {
    constexpr std::size_t longest_run = 256, longest_gap = 4;
    const auto differs = [&](std::size_t at) {
        return from[at] != to[at] || from[at + 1] != to[at + 1];
    };
    for (std::size_t start = 0; start < to.size(); start += 2) {
        if (!differs(start)) continue;
        std::size_t last = start;
        for (std::size_t at = start;
             at < std::min(to.size(), start + longest_run) && at <= last + 2 + longest_gap;
             at += 2) {
            if (differs(at)) last = at;
        }
        append_word(block, static_cast<std::uint16_t>(start));
        append_word(block, static_cast<std::uint16_t>(last + 1 - start));
        block.insert(block.end(), &to[start], &to[last + 1] + 1);
        start = last;
    }
    append_word(block, std::int16_t{-1});
}

Bytes block_of(const PortableCase& example, std::uint64_t number) {
    constexpr Byte all_but_condition_code = 0xCF;
    const Byte psw_mask = example.is_terminated ? all_but_condition_code : 0xFF;
    const char kind = example.ending.kind == InterruptionClass::program ? 'P' : 'S';
    Bytes block;
    append_word(block, static_cast<std::uint32_t>(number));
    block.insert(block.end(),
                 {*to_ebcdic(static_cast<Byte>(kind), CodePage::cp037), psw_mask, 0, 0});
    append_state(block, example.before.state);
    const std::size_t old_psw = block.size();
    append_state(block, example.after.state, example.ending);
    block[old_psw + 4] &= psw_mask;
    append_runs(block, Bytes(example.before.page.size()), example.before.page);
    append_runs(block, example.before.page, example.after.page);
    return block;
}

}  // namespace

void write_tape(const TapePlan& plan, const std::function<void(std::span<const Byte>)>& write) {
    constexpr std::size_t ipl_record = 24, first_new_psw = 0x58;
    constexpr std::uint64_t most_tries_a_case = 50, least_tries = 2000;
    const Bytes image = checker_image(plan);
    write(std::span(image).first(ipl_record));
    write(std::span(image).subspan(first_new_psw));

    const Generator generator(plan.recipe);
    PortableCaseMaker maker(*plan.recipe.model);
    for (std::uint64_t number = 0, written = 0; written < plan.cases; ++number) {
        if (number > least_tries + most_tries_a_case * written) {
            throw std::runtime_error(
                "too few of these cases are the same on every machine: a tape "
                "has no privileged instructions, and does not read the clock");
        }
        if (const std::optional<PortableCase> made = maker.make(generator.generate(number))) {
            write(block_of(*made, number));
            ++written;
        }
    }
}

}  // namespace jit360::fuzz
