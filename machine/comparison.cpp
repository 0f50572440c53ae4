#include "machine/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "machine/store_tracker.hpp"

namespace jit360 {
namespace {

bool same_bytes(std::span<const Byte> a, std::span<const Byte> b) {
    return std::memcmp(a.data(), b.data(), a.size()) == 0;
}

std::span<const Byte> bytes_of(const Instruction& instruction) {
    return {instruction.bytes.data(), instruction.length()};
}

bool same_stop(const std::optional<Stop>& a, const std::optional<Stop>& b) {
    if (!a || !b) return !a && !b;
    return a->reason == b->reason && a->interruption == b->interruption &&
           same_bytes(bytes_of(a->instruction), bytes_of(b->instruction));
}

std::string hex(std::uint64_t doubleword) {
    return fmt::format("{:08X} {:08X}", doubleword >> 32U, doubleword & 0xFFFFFFFF);
}

std::string hex(std::span<const Byte> bytes) {
    return fmt::format("{:02X}", fmt::join(bytes, ""));
}

std::string describe(const std::optional<Stop>& stop) {
    if (!stop) return "running";
    switch (stop->reason) {
        case Stop::Reason::wait: return "wait";
        case Stop::Reason::unsupported: return "unsupported";
        case Stop::Reason::stopped: return "stopped";
        case Stop::Reason::breakpoint: return "breakpoint";
        case Stop::Reason::watchpoint: return "watchpoint";
        case Stop::Reason::attention: return "attention";
        case Stop::Reason::isolated: return "before input, output or a clock";
        case Stop::Reason::intercepted: break;
    }
    const Interruption& cause = stop->interruption;
    const std::string what = cause.kind == InterruptionClass::program
                                 ? std::string(name(static_cast<ProgramInterruption>(cause.code)))
                                 : fmt::format("SVC {}", cause.code);
    return fmt::format("{}, ILC {}", what, cause.instruction_length / 2);
}

class Table {
public:
    Table() { line(' ', "", "interpreter", "JIT"); }

    void show(std::string_view label, const std::string& a, const std::string& b) {
        line(a == b ? ' ' : '*', label, a, b);
    }
    void show_if_different(std::string_view label, const std::string& a, const std::string& b) {
        if (a != b) show(label, a, b);
    }

    std::string text;

private:
    void line(char mark, std::string_view label, std::string_view a, std::string_view b) {
        text += fmt::format("{} {:<15} {:<33} {}\n", mark, label, a, b);
    }
};

void show_state(Table& table, const CpuState& a, const CpuState& b) {
    const auto code = [](const Psw& psw) { return std::to_string(unsigned(psw.condition_code)); };
    table.show("instructions", std::to_string(a.instruction_count),
               std::to_string(b.instruction_count));
    table.show("PSW", hex(a.psw.to_bits()), hex(b.psw.to_bits()));
    table.show_if_different("condition code", code(a.psw), code(b.psw));
    const auto mode = [](const Psw& psw) { return psw.addressing_31 ? "31" : "24"; };
    table.show_if_different("addressing", mode(a.psw), mode(b.psw));
    if (a.linkage_stack != b.linkage_stack) {
        table.show("linkage stack", fmt::format("{} entries", a.linkage_stack.size()),
                   fmt::format("{} other entries", b.linkage_stack.size()));
    }
    const auto rest = [](const ControlState& c) {
        return fmt::format("{:06X} {:X} {:X} {:X} {:X}", c.prefix.value(), c.pending_external,
                           c.timers.clock_offset, c.timers.comparator, c.timers.cpu_timer_zero);
    };
    table.show_if_different("prefix, timers", rest(a.control), rest(b.control));
    for (unsigned r = 0; r < a.gpr.size(); ++r) {
        table.show_if_different(fmt::format("R{}", r), fmt::format("{:08X}", a.gpr[r]),
                                fmt::format("{:08X}", b.gpr[r]));
        table.show_if_different(fmt::format("A{}", r), fmt::format("{:08X}", a.ar[r]),
                                fmt::format("{:08X}", b.ar[r]));
        table.show_if_different(fmt::format("C{}", r), fmt::format("{:08X}", a.control.cr[r]),
                                fmt::format("{:08X}", b.control.cr[r]));
    }
    for (unsigned r = 0; r < a.fpr.size(); ++r) {
        table.show_if_different(fmt::format("F{}", 2 * r), hex(a.fpr[r]), hex(b.fpr[r]));
    }
}

void show_storage(Table& table, const Storage& a, const Storage& b) {
    constexpr std::uint32_t width = 16;
    constexpr unsigned most_rows = 16;
    unsigned rows = 0;
    for (std::uint32_t at = 0; at < a.size(); at += width) {
        const auto left = a.bytes().subspan(at, width), right = b.bytes().subspan(at, width);
        if (same_bytes(left, right) || ++rows > most_rows) continue;
        table.show(fmt::format("storage {:06X}", at), hex(left), hex(right));
    }
    for (std::uint32_t at = 0; at < a.size(); at += Storage::block_size) {
        const StorageKey left = a.key(Address(at)), right = b.key(Address(at));
        if (left == right || ++rows > most_rows) continue;
        table.show(fmt::format("key {:06X}", at), hex({&left.bits, 1}), hex({&right.bits, 1}));
    }
    if (rows > most_rows) table.text += fmt::format("  and {} more rows\n", rows - most_rows);
}

}  // namespace

bool agree(const Cpu& interpreted, const Cpu& translated, std::span<const Address> sections) {
    return interpreted.state == translated.state && same_stop(interpreted.stop, translated.stop) &&
           same_keys(interpreted.storage(), translated.storage()) &&
           std::ranges::all_of(sections, [&](Address section) {
               return same_bytes(section_at(interpreted.storage(), section),
                                 section_at(translated.storage(), section));
           });
}

bool same_keys(const Storage& a, const Storage& b) {
    return std::memcmp(a.keys().data(), b.keys().data(), a.keys().size_bytes()) == 0;
}

bool same_storage(const Storage& interpreted, const Storage& translated) {
    return same_bytes(interpreted.bytes(), translated.bytes());
}

std::string side_by_side(const Cpu& interpreted, const Cpu& translated) {
    Table table;
    table.show("CPU", describe(interpreted.stop), describe(translated.stop));
    if (interpreted.stop && translated.stop) {
        table.show_if_different("stopped by", hex(bytes_of(interpreted.stop->instruction)),
                                hex(bytes_of(translated.stop->instruction)));
    }
    show_state(table, interpreted.state, translated.state);
    show_storage(table, interpreted.storage(), translated.storage());
    return table.text;
}

}  // namespace jit360
