#include "tools/debug/controller.hpp"

#include <fmt/core.h>

#include <algorithm>

#include <utility>
#include "arch/cpu/inspection.hpp"
#include "hosted/report/operands.hpp"
#include "tools/debug/display.hpp"
#include "tools/interrupt.hpp"

namespace jit360::debug {
namespace {

constexpr std::size_t most_bytes_shown = 16;

std::string describe(const View& view, std::uint32_t number, const Breakpoint& breakpoint) {
    return fmt::format("Breakpoint {} at {}{}{}\n", number, show_address(view, breakpoint.address),
                       breakpoint.condition ? ", if " + breakpoint.condition->text() : "",
                       breakpoint.is_temporary ? ", once" : "");
}

std::string describe(const View& view, std::uint32_t number, const Field& field) {
    return fmt::format("Watchpoint {} on {} byte{} at {}\n", number, field.length,
                       field.length == 1 ? "" : "s", show_address(view, field.start));
}

/// The name is what `show` puts before its colon.
std::string describe(std::uint32_t number, const std::string& shown) {
    return fmt::format("Watchpoint {} on {}\n", number, shown.substr(0, shown.find(':')));
}

std::string_view value_shown(std::string_view shown) {
    shown.remove_suffix(1);
    return shown.substr(shown.find_first_not_of(' ', shown.find(':') + 1));
}

std::uint64_t register_value(const CpuState& state, NamedRegister r) {
    switch (r.kind) {
        case NamedRegister::Kind::general: return state.gpr[r.number];
        case NamedRegister::Kind::floating: return state.fpr[r.number / 2];
        case NamedRegister::Kind::control: return state.control.cr[r.number];
        case NamedRegister::Kind::psw: return state.psw.to_bits();
        case NamedRegister::Kind::condition_code: break;
    }
    return static_cast<std::uint64_t>(state.psw.condition_code);
}

}  // namespace

std::string Controller::add_breakpoint(const Breakpoint& breakpoint) {
    if (!breakpoint.address.is_aligned(2)) throw Refusal("no instruction begins at an odd address");
    breakpoints_[++last_number_] = breakpoint;
    return describe(view_, last_number_, breakpoint);
}

std::string Controller::set_condition(std::uint32_t number, std::optional<Condition> condition) {
    const auto found = breakpoints_.find(number);
    if (found == breakpoints_.end())
        throw Refusal(fmt::format("there is no breakpoint {}", number));
    found->second.condition = std::move(condition);
    return describe(view_, number, found->second);
}

std::string Controller::add_watchpoint(const Field& field) {
    const std::vector<Extent> extents = view_.absolute(field.start, field.length);
    watchpoints_[++last_number_] = {field, extents, view_.read(extents)};
    return describe(view_, last_number_, field);
}

std::string Controller::add_watchpoint(NamedRegister r) {
    const RegisterWatch& watch = register_watches_[++last_number_] = look_at(r);
    return describe(last_number_, watch.shown);
}

Controller::RegisterWatch Controller::look_at(NamedRegister r) const {
    return {r, register_value(view_.cpu.state, r), show_register(view_, r, ' ')};
}

std::string Controller::list() const {
    std::string text;
    for (const auto& [number, stop] : breakpoints_) text += describe(view_, number, stop);
    for (const auto& [number, watch] : watchpoints_) text += describe(view_, number, watch.field);
    for (const auto& [number, watch] : register_watches_) text += describe(number, watch.shown);
    return text.empty() ? "There are no breakpoints or watchpoints.\n" : text;
}

void Controller::remove(std::optional<std::uint32_t> number) {
    if (!number) {
        breakpoints_.clear();
        watchpoints_.clear();
        register_watches_.clear();
    } else if (breakpoints_.erase(*number) + watchpoints_.erase(*number) +
                   register_watches_.erase(*number) ==
               0) {
        throw Refusal(fmt::format("there is no breakpoint or watchpoint {}", *number));
    }
}

void Controller::refresh_watchpoints() {
    for (auto& [number, watch] : watchpoints_) watch.contents = view_.read(watch.extents);
    for (auto& [number, watch] : register_watches_) watch = look_at(watch.which);
}

std::string Controller::step(std::uint32_t instructions) {
    begin();
    run(count() + instructions);
    return news_;
}

std::string Controller::step_over(std::uint32_t statements) {
    begin();
    for (; statements != 0; --statements) {
        const Address first = view_.here();
        const std::string statement = view_.map.place(first);
        do {
            if (!step_over_instruction()) return news_;
        } while (view_.here() != first && view_.map.place(view_.here()) == statement);
    }
    return news_;
}

std::string Controller::resume(std::optional<Address> until) {
    begin();
    run(Machine::no_limit, until ? std::vector{*until} : std::vector<Address>{});
    return news_;
}

void Controller::restart() {
    target_.restart();
    status_.reset();
    refresh_watchpoints();
}

void Controller::begin() {
    if (is_at_end() && !target_.recover()) {
        throw Refusal("the run has ended; its registers and storage can still be shown");
    }
    news_.clear();
}

void Controller::install(std::vector<Address> goals) {
    for (const auto& entry : breakpoints_) goals.push_back(entry.second.address);
    std::vector<Extent> watched;
    for (const auto& [number, watch] : watchpoints_) {
        watched.insert(watched.end(), watch.extents.begin(), watch.extents.end());
    }
    Machine& machine = target_.machine();
    machine.set_breakpoints(goals);
    if (!std::ranges::equal(watched, machine.storage().watchpoints()))
        machine.set_watchpoints(watched);
    if (std::ranges::count(goals, view_.here()) != 0) view_.cpu.ignores_breakpoint_at = count();
}

bool Controller::run(std::uint64_t limit, const std::vector<Address>& goals) {
    install(goals);
    const std::uint64_t first_count = count();
    const Address first_address = view_.here();
    while (true) {
        advance(std::min(limit, limit_));
        if (is_at_end()) return false;
        if (tools::is_interrupted()) news_ += "Interrupted\n";
        const bool has_moved = count() != first_count || view_.here() != first_address;
        if (has_moved) notice_breakpoints();
        if (count() >= limit_) news_ += fmt::format("At the limit of {} instructions\n", limit_);
        if (!news_.empty()) return false;
        // Otherwise a condition is false, or a store has left a watched field as it was.
        if (count() >= limit || (has_moved && std::ranges::count(goals, view_.here()) != 0))
            return true;
    }
}

void Controller::advance(std::uint64_t limit) {
    if (!register_watches_.empty()) limit = std::min(limit, count() + 1);
    try {
        const std::optional<tools::ExitStatus> status = target_.advance(limit);
        if (!target_.is_in_past()) status_ = status;
    } catch (const Refusal&) {
        refresh_watchpoints();
        throw;
    }
    notice_changes();
}

/// A condition that cannot be evaluated stops the run too, as that may be the very fault.
void Controller::notice_breakpoints() {
    std::erase_if(breakpoints_, [&](const auto& entry) {
        const auto& [number, breakpoint] = entry;
        if (breakpoint.address != view_.here()) return false;
        try {
            if (breakpoint.condition && !breakpoint.condition->holds(view_)) return false;
            news_ += fmt::format("Breakpoint {}\n", number);
        } catch (const Refusal& refusal) {
            news_ += fmt::format("Breakpoint {}: {}\n", number, refusal.what());
        }
        return breakpoint.is_temporary;
    });
}

bool Controller::step_over_instruction() {
    std::vector<Address> goals = return_addresses();
    const std::uint32_t save_area = view_.cpu.state.gpr[13];
    if (!run(count() + 1)) return false;
    if (goals.empty() || view_.here() == goals.front()) return true;
    // The routine itself may begin just after the call.
    if (const Address routine = view_.here(); routine > goals.front()) {
        std::erase_if(goals, [&](Address goal) { return goal >= routine; });
    }
    // A recursive call passes the same place with another save area.
    do {
        if (!run(Machine::no_limit, goals)) return false;
    } while (view_.cpu.state.gpr[13] != save_area);
    return true;
}

/// None unless the next instruction is a call.
std::vector<Address> Controller::return_addresses() const {
    const std::optional<Instruction> in = instruction_at(view_.cpu, view_.here());
    const InstructionInfo* row = in ? in->decode(view_.cpu.model()) : nullptr;
    if (row == nullptr) return {};
    const Address next = view_.here() + in->length();
    if (row->op == Op::SVC) return {next};
    if (!hosted::is_call(row->op) || !is_link_register(in->left_field())) return {};
    std::vector<Address> addresses;
    for (std::uint32_t offset = 0; offset <= furthest_return; offset += 4)
        addresses.push_back(next + offset);
    return addresses;
}

void Controller::notice_changes() {
    for (auto& [number, watch] : register_watches_) {
        if (register_value(view_.cpu.state, watch.which) == watch.value) continue;
        const std::string before = std::exchange(watch, look_at(watch.which)).shown;
        news_ += fmt::format("Watchpoint {}: {} was {}, and is now {}\n", number,
                             before.substr(0, before.find(':')), value_shown(before),
                             value_shown(watch.shown));
    }
    for (auto& [number, watch] : watchpoints_) {
        const std::vector<Byte> now = view_.read(watch.extents);
        if (now == watch.contents) continue;
        // Of a long field, only a part from the first change is shown.
        const bool is_whole = now.size() <= most_bytes_shown;
        const std::size_t first =
            is_whole ? 0 : std::ranges::mismatch(now, watch.contents).in1 - now.begin();
        const auto part = [&, type = watch.field.type](std::span<const Byte> bytes) {
            return contents(bytes.subspan(first, std::min(most_bytes_shown, bytes.size() - first)),
                            is_whole || type == 'C' ? type : ' ', view_.code_page);
        };
        const Address start = watch.field.start + static_cast<std::uint32_t>(first);
        const std::string name = view_.map.name_of(start);
        news_ += fmt::format("Watchpoint {}: {} was {}, and is now {}\n", number,
                             name.empty() ? view_.map.place(start) : name, part(watch.contents),
                             part(now));
        watch.contents = now;
    }
}

}  // namespace jit360::debug
