// The controller's way out of a routine. System/360 has no stack that would say where it returns
// to, so the run stops at each instruction that could be a call or a return, and pairs them off.
#include <algorithm>

#include "arch/cpu/inspection.hpp"
#include "hosted/report/operands.hpp"
#include "tools/debug/controller.hpp"

namespace jit360::debug {
namespace {

const InstructionInfo* row_at(const Cpu& cpu, Address address) {
    const std::optional<Instruction> in = instruction_at(cpu, address);
    return in ? in->decode(cpu.model()) : nullptr;
}

/// Gives its length, or 0 if there is no call there.
unsigned length_of_call(const Cpu& cpu, Address address) {
    const InstructionInfo* row = row_at(cpu, address);
    if (row == nullptr || !hosted::is_call(row->op)) return 0;
    const Instruction in = *instruction_at(cpu, address);
    const bool only_sets_base = row->format == Format::rr && in.right_field() == 0;
    return only_sets_base || !is_link_register(in.left_field()) ? 0 : in.length();
}

/// BR 14, or B 4(,14).
bool could_return(const Cpu& cpu, Address address) {
    const InstructionInfo* row = row_at(cpu, address);
    if (row == nullptr || (row->op != Op::BCR && row->op != Op::BC)) return false;
    const Instruction in = *instruction_at(cpu, address);
    return in.left_field() != 0 &&
           (row->op == Op::BCR ? in.right_field() != 0
                               : Rx(in).second.displacement <= furthest_return);
}

bool follows_a_call(const Cpu& cpu, Address address) {
    for (std::uint32_t skipped = 0; skipped <= furthest_return; skipped += 2) {
        for (const unsigned length : {2U, 4U}) {
            if (length_of_call(cpu, address - skipped - length) == length) return true;
        }
    }
    return false;
}

/// In all of the program, or without one in the code nearby. Data that looks like either is
/// harmless.
std::vector<Address> calls_and_returns(const View& view) {
    constexpr std::uint32_t reach = 8192;
    const hosted::Program& program = view.map.program();
    const bool is_inside = program.section_at(view.here()) != nullptr;
    const Address first = is_inside ? program.origin : view.here() - reach;
    const std::uint32_t length = is_inside ? program.end - first.value() : 2 * reach;
    std::vector<Address> places;
    for (std::uint32_t offset = 0; offset < length; offset += 2) {
        const Address address = first + offset;
        if (length_of_call(view.cpu, address) != 0 || could_return(view.cpu, address)) {
            places.push_back(address);
        }
    }
    return places;
}

}  // namespace

std::string Controller::finish() {
    begin();
    const std::vector<Address> places = calls_and_returns(view_);
    std::vector<Address> links;  // Of the calls that have been made since, and have not returned
    while (true) {
        const Address from = view_.here();
        const unsigned call_length = length_of_call(view_.cpu, from);
        const bool may_return = could_return(view_.cpu, from);
        if (call_length == 0 && !may_return) {
            if (!run(Machine::no_limit, places)) return news_;
            continue;
        }
        const Address next = from + instruction_at(view_.cpu, from)->length();
        if (!run(count() + 1, places)) return news_;
        const Address to = view_.here();
        // The supervisor's own routines return without passing any of the places.
        const bool stays_inside =
            view_.map.program().sections.empty() || view_.map.program().section_at(to) != nullptr;
        if (call_length != 0 && stays_inside) links.push_back(next);
        if (!may_return || to == next) continue;

        const auto link = std::find_if(links.rbegin(), links.rend(), [&](Address after) {
            return to - after <= furthest_return;
        });
        if (link != links.rend()) {
            links.erase(std::prev(link.base()), links.end());
        } else if (follows_a_call(view_.cpu, to)) {
            return news_;
        }
    }
}

}  // namespace jit360::debug
