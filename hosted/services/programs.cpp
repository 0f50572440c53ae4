// LINK, XCTL, LOAD, DELETE and ABEND. Every external name of the program counts as a load module.
#include <fmt/core.h>

#include <algorithm>

#include "hosted/services/services.hpp"

namespace jit360::hosted {
namespace {

constexpr std::uint32_t name_length = 8;

}  // namespace

Address find_entry(Task& task, Address name) {
    const std::string text = task.text(name, name_length);
    const auto found = task.program.names.find(text);
    if (text.empty() || found == task.program.names.end()) {
        abend(0x806,
              fmt::format("no program is named '{}'; add its source or deck to the command", text));
    }
    return found->second.address;
}

void link_to(Task& task) {
    const Address entry = find_entry(task, task.address_at(task.address_in(15)));
    task.call(entry, [&task](const CpuState& before) {
        std::copy(&before.gpr[2], &before.gpr[15], &task.cpu.state.gpr[2]);
        task.cpu.state.psw = before.psw;
    });
    task.adopt_mode();
}

void transfer_control(Task& task) {
    const Address entry = find_entry(task, task.address_at(task.address_in(15)));
    task.gpr(14) = task.linkage.return_address.value();
    task.gpr(15) = entry.value();
    task.cpu.state.psw.instruction_address = entry;
    task.adopt_mode();
}

void load_entry(Task& task) {
    const Address entry = find_entry(task, task.address_in(0));
    const Program::Section* section = task.program.section_at(entry);
    task.gpr(0) = task.with_mode(entry);
    task.gpr(1) = section != nullptr ? (section->length + 7) / 8 : 0;
    task.gpr(15) = 0;
}

void delete_entry(Task& task) {
    const bool exists = task.program.names.contains(task.text(task.address_in(0), name_length));
    task.gpr(15) = exists ? 0 : 4;
}

void abnormal_end(Task& task) {
    constexpr std::string_view cause = "the program issued ABEND";
    const std::uint32_t system_code = task.gpr(1) >> 12U & 0xFFFU;
    if (system_code != 0) abend(system_code, cause);
    throw Abend{fmt::format("abend U{:04}: {}", task.gpr(1) & 0xFFFU, cause)};
}

}  // namespace jit360::hosted
