#include "tools/check/decimal_checker.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "arch/cpu/inspection.hpp"
#include "hosted/report/operands.hpp"
#include "hosted/report/values.hpp"
#include "tools/messages.hpp"

namespace jit360::tools {
namespace {

/// The digits that an edit pattern takes for its first field.
unsigned digits_wanted(std::span<const Byte> pattern) {
    constexpr Byte digit_selector = 0x20, significance_starter = 0x21, field_separator = 0x22;
    unsigned digits = 0;
    for (const Byte code : pattern) {
        if (code == field_separator && digits != 0) break;
        if (code == digit_selector || code == significance_starter) ++digits;
    }
    return digits;
}

/// Without leading zeros or blanks. Empty if a numeric half is no digit.
std::optional<unsigned> zoned_digits(std::span<const Byte> field) {
    if (std::ranges::any_of(field, [](Byte code) { return (code & 15U) > 9; })) return std::nullopt;
    const auto first = std::ranges::find_if(field, [](Byte code) { return (code & 15U) != 0; });
    return static_cast<unsigned>(field.end() - first);
}

std::string count_of_digits(unsigned digits) {
    return fmt::format("{} digit{}", digits, digits == 1 ? "" : "s");
}

}  // namespace

DecimalChecker::DecimalChecker(Machine& machine, const hosted::Program& program)
    : machine_(machine), cpu_(machine.cpu()), map_(program) {
    machine.set_monitor(this);
}

DecimalChecker::~DecimalChecker() {
    machine_.set_monitor(nullptr);
}

void DecimalChecker::report() const {
    for (const auto& [address, warning] : warnings_) {
        std::string text = fmt::format("{}: warning: {}", map_.place(address), warning.message);
        if (warning.times > 1) text += fmt::format(" (the first of {} times)", warning.times);
        if (const auto statement = map_.statement_at(address)) text += '\n' + statement->line.text;
        write_to_standard_error(text + '\n');
    }
}

void DecimalChecker::run(Engine& engine, std::uint64_t limit) {
    while (!cpu_.stop && cpu_.state.instruction_count < limit) {
        const auto next = instruction_at(cpu_.storage(), cpu_.state.psw.instruction_address);
        if (const auto step = next ? decimal_step(cpu_, *next) : std::nullopt) {
            run_and_check(engine, *step);
        } else {
            engine.run(cpu_.state.instruction_count + 1);
        }
    }
}

void DecimalChecker::run_and_check(Engine& engine, const DecimalStep& step) {
    if (step.op == Op::ED || step.op == Op::EDMK) check_edit(step);
    if (step.op == Op::PACK || step.op == Op::UNPK) check_conversion(step);
    const Address address = cpu_.state.psw.instruction_address;
    engine.run(cpu_.state.instruction_count + 1);
    if (cpu_.stop || !step.overflowed(cpu_) || tests_for_overflow_next()) return;
    warn(address, [&] {
        const Extent field = step.fields[0];
        return fmt::format(
            "{} overflowed, and the program mask hid it: {} holds {}, and was left with {}",
            info(step.op).mnemonic, step.name(0, cpu_, map_),
            count_of_digits(packed_capacity(field.length)),
            hosted::as_packed(contents_of(cpu_, field)).value_or("no number"));
    });
}

/// Dates and times are rightly edited in part, or without a sign, so a pattern is too short only
/// for a field that was declared as a number.
void DecimalChecker::check_edit(const DecimalStep& step) {
    const Extent source = step.fields[1];
    if (!packed_digits(contents_of(cpu_, source))) return;
    const unsigned wanted = digits_wanted(contents_of(cpu_, step.fields[0]));
    const unsigned held = packed_capacity(source.length);
    if (wanted == held) return;
    if (wanted != 0 && wanted < held) {
        const auto declaration = map_.statement_at(source.start);
        const char type = declaration ? declaration->data_type() : ' ';
        if (type != 'P' && type != 'D') return;
    }
    warn(cpu_.state.psw.instruction_address, [&] {
        std::string_view effect = wanted < held ? "its last digits are not shown"
                                                : "the edit runs on into the bytes after it";
        if (wanted == 0) effect = "nothing is edited; an edit destroys its pattern";
        return fmt::format("the pattern in {} takes {}, but {} has {}, so {}",
                           step.name(0, cpu_, map_), count_of_digits(wanted),
                           step.name(1, cpu_, map_), held, effect);
    });
}

void DecimalChecker::check_conversion(const DecimalStep& step) {
    const bool packs = step.op == Op::PACK;
    const std::span<const Byte> source = contents_of(cpu_, step.fields[1]);
    const unsigned digits = (packs ? zoned_digits(source) : packed_digits(source)).value_or(0);
    const std::uint32_t length = step.fields[0].length;
    const unsigned room = packs ? packed_capacity(length) : length;
    if (digits <= room) return;
    warn(cpu_.state.psw.instruction_address, [&] {
        return fmt::format("{} lost the left digits of {}: it has {}, and {} holds {}",
                           info(step.op).mnemonic, step.name(1, cpu_, map_),
                           count_of_digits(digits), step.name(0, cpu_, map_), room);
    });
}

/// Whether the branches that follow include BO or BNO, which show that overflow is expected.
bool DecimalChecker::tests_for_overflow_next() const {
    constexpr unsigned on_overflow = 1, on_no_overflow = 14, always = 15, most_branches = 3;
    Address address = cpu_.state.psw.instruction_address;
    for (unsigned n = 0; n < most_branches; ++n) {
        const std::optional<Instruction> in = instruction_at(cpu_.storage(), address);
        const InstructionInfo* row = in ? in->decode(cpu_.model()) : nullptr;
        if (row == nullptr || (row->op != Op::BC && row->op != Op::BCR && row->op != Op::BRC))
            break;
        if (in->left_field() == on_overflow || in->left_field() == on_no_overflow) return true;
        if (in->left_field() == always) break;
        address = address + in->length();
    }
    return false;
}

void DecimalChecker::warn(Address address, const std::function<std::string()>& message) {
    Warning& warning = warnings_[address];
    if (warning.times++ == 0) warning.message = message();
}

}  // namespace jit360::tools
