// SNAP, PDUMP and DUMP.
#include <fmt/core.h>

#include <algorithm>

#include "hosted/report/dump.hpp"
#include "hosted/services/qsam.hpp"
#include "hosted/services/services.hpp"

namespace jit360::hosted {
namespace {

using Lines = std::vector<std::string>;

// The SNAP parameter list.
constexpr std::uint32_t pdata_offset = 6;
constexpr std::uint32_t dcb_offset = 8;
constexpr std::uint32_t ranges_offset = 16;
constexpr Byte pdata_registers = 0x20;
constexpr Byte pdata_program = 0x18;
constexpr Byte pdata_psw = 0x04;
constexpr unsigned most_ranges = 256;

void add(Lines& lines, const Lines& more) {
    lines.insert(lines.end(), more.begin(), more.end());
}

/// From `first` to `last`, as far as storage goes.
Lines range(Task& task, Address first, Address last) {
    const std::uint32_t end = std::min(last.value() + 1, task.cpu.storage().size());
    if (first.value() >= end) return {};
    return dump_storage(task.cpu.storage(), first, end - first.value());
}

Lines whole_program(Task& task) {
    return range(task, task.program.origin, Address(task.program.end - 1));
}

void print_dump(Task& task, const Lines& storage) {
    Lines lines = dump_registers(task.cpu.state);
    add(lines, storage);
    for (const std::string& line : lines) task.catalog.printer().print_line(line);
}

}  // namespace

void snap(Task& task, Qsam& qsam) {
    const Address list = task.address_in(1);
    DataSet* const output = qsam.output(task.address_at(list + dcb_offset));
    // As in z390, a SNAP that names no DCB is printed.
    const bool is_printed = task.address_at(list + dcb_offset) == Address();
    const auto write = [&](const std::string& line) {
        if (output != nullptr) return output->put_line(line, task.catalog.codec());
        task.catalog.printer().print_line(line);
    };
    if (output == nullptr && !is_printed) {
        task.warn("SNAP wrote nothing: its DCB is not open for output");
        task.gpr(15) = 4;
        return;
    }
    const auto pdata = task.cpu.fetch<Byte>(list + pdata_offset);
    Lines lines{fmt::format("SNAP ID = {:03}", task.cpu.fetch<Byte>(list))};
    if ((pdata & pdata_psw) != 0) {
        const std::uint64_t psw = task.cpu.state.psw.to_bits(51, 2);
        lines.push_back(
            fmt::format(" PSW           {:08X}    {:08X}", psw >> 32U, psw & 0xFFFFFFFF));
    }
    if ((pdata & pdata_registers) != 0) add(lines, dump_registers(task.cpu.state));
    if ((pdata & pdata_program) != 0) add(lines, whole_program(task));
    for (const std::string& line : lines) write(line);

    Address pair = task.address_at(list + ranges_offset);
    for (unsigned count = 0; pair != Address() && count < most_ranges; ++count) {
        const std::uint32_t last = task.word(pair + 4);
        for (const std::string& line : range(task, task.address_at(pair), Address(last))) {
            write(line);
        }
        pair = (last & end_of_list) != 0 ? Address() : pair + 8;
    }
    task.gpr(15) = 0;
}

void dump_program(Task& task) {
    print_dump(task, whole_program(task));
}

void fetch_transient(Task& task) {
    const std::string phase = task.text(task.address_in(1), 8);
    const bool is_partial = phase == "$$BPDUMP";
    if (!is_partial && phase != "$$BDUMP" && phase != "$$BJDUMP") {
        throw Abend{fmt::format("canceled: the supervisor has no transient phase '{}'", phase)};
    }
    if (!is_partial) {
        dump_program(task);
        throw Abend{"canceled: the program issued DUMP"};
    }
    const Address limits = task.address_in(0);
    print_dump(task, range(task, task.address_at(limits), task.address_at(limits + 4)));
}

}  // namespace jit360::hosted
