#include "hosted/services/task.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "hosted/link/addressing_mode.hpp"

namespace jit360::hosted {
namespace {

constexpr std::size_t deepest_call = 10'000;
constexpr std::size_t most_warnings = 100;
/// One that programs cannot free as a whole.
constexpr Byte supervisor_subpool = 252;

}  // namespace

void abend(unsigned code, std::string_view cause) {
    throw Abend{fmt::format("abend S{:03X}: {}", code, cause), false, code << 12U};
}

Task::Task(Machine& machine, const Program& linked, const Options& choices, std::streambuf& input,
           std::streambuf& output)
    : cpu(machine.cpu()),
      program(linked),
      options(choices),
      linkage(load(machine, linked, choices)),
      catalog(choices, input, output),
      pool(linkage.free_start, linkage.free_end) {}

std::span<const Byte> Task::field(Address start, std::uint32_t length) {
    const std::span<const Byte> storage = cpu.storage().bytes();
    if (start.value() + length <= storage.size()) return storage.subspan(start.value(), length);
    wrapped_.resize(length);
    cpu.fetch(start, wrapped_);
    return wrapped_;
}

std::string Task::text(Address start, std::uint32_t length) {
    return catalog.codec().print(field(start, length));
}

Address Task::allocate(std::uint32_t length) {
    const std::optional<Address> area = pool.allocate(length, supervisor_subpool);
    if (!area)
        abend(0x80A, fmt::format("the supervisor needs {} bytes, and they are not free", length));
    return *area;
}

void Task::note_record(const std::string& file, std::size_t number, Extent area) {
    if (records.empty() || records.back().file != file) {
        std::erase_if(records, [&](const RecordRead& record) { return record.file == file; });
        records.emplace_back().file = file;
    }
    records.back().number = number;
    records.back().area = area;
    records.back().request = cpu.state.psw.instruction_address - 2;
}

void Task::warn(std::string sentence) {
    if (warnings.size() < most_warnings && std::ranges::count(warnings, sentence) == 0) {
        warnings.push_back(std::move(sentence));
    }
}

void Task::call(Address routine, std::function<void(const CpuState&)> then) {
    if (calls_.size() == deepest_call) {
        abend(0x80A, fmt::format("LINK and exit routines are nested {} deep", deepest_call));
    }
    calls_.push_back({cpu.state, std::move(then)});
    gpr(14) = linkage.return_address.value() | (cpu.state.psw.mode_and_address() & Psw::mode_bit);
    gpr(15) = routine.value();
    cpu.state.psw.instruction_address = routine;
}

std::uint32_t Task::with_mode(Address entry) const {
    return entry.value() | (wants_31_bits(entry, program, options, cpu) ? Psw::mode_bit : 0);
}

void Task::adopt_mode() {
    Psw& psw = cpu.state.psw;
    const std::uint32_t mode = with_mode(psw.instruction_address) & Psw::mode_bit;
    psw.addressing_31 = mode != 0;
    gpr(14) = mode | address_in(14).value();
}

bool Task::finish_call() {
    if (calls_.empty()) return false;
    const Call call = std::move(calls_.back());
    calls_.pop_back();
    call.then(call.before);
    return true;
}

void Task::restore(const CpuState& before) {
    cpu.state.gpr = before.gpr;
    cpu.state.psw = before.psw;
}

}  // namespace jit360::hosted
