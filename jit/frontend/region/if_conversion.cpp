#include "jit/frontend/region/if_conversion.hpp"

#include "jit/frontend/instructions/semantics.hpp"

namespace jit360::jit::frontend {
namespace {

/// Whether all that it changes is R1 and the condition code.
bool only_computes(const InstructionInfo& info) {
    using enum Operand;
    constexpr EnumSet<Operand> sources{gpr,  halfword_immediate, address, shift,
                                       byte, halfword,           word};
    if (info.facility == Facility::esa390 || info.facility == Facility::z_architecture)
        return false;
    return info.first == gpr && sources.contains(info.second) && !info.is_privileged() &&
           info.op != Op::SHL && !info.exceptions.contains(ProgramInterruption::protection);
}

bool can_if_convert(Guest& g, Address target) {
    const std::uint32_t length = target - g.next_address;
    if (target <= g.next_address || length > g.request.options->longest_if_conversion ||
        !g.place_code(g.next_address, length)) {
        return false;
    }
    for (Address at = g.next_address; at < target;) {
        const auto in = fetch_instruction(g, at);
        if (!in || target - at < in->length()) return false;
        const InstructionInfo* info = in->decode(*g.request.model);
        if (info == nullptr || !only_computes(*info) || find_semantics(info->op) == nullptr)
            return false;
        if (g.view.notes(at).speculation != Speculation::speculative || is_breakpoint(g, at))
            return false;
        at = at + in->length();
    }
    return true;
}

}  // namespace

bool if_convert(Guest& g, Condition skips, Address target) {
    // A guard that fails in the skipped code goes back to the branch, which must be repeatable.
    const bool is_plain = (g.op() == Op::BC || g.op() == Op::BRC) && !g.subject.second_byte;
    if (!is_plain || g.speculation != Speculation::speculative || !can_if_convert(g, target))
        return false;

    g.gpr.begin_if_conversion();
    g.if_conversion.emplace(IfConversion{g.address, g.cc});
    bool sets_code = false;
    unsigned count = 0;
    for (; g.next_address != target; ++count) {
        g.address = g.next_address;
        translate_instruction(g);
        g.note_translated();
        sets_code |= !g.subject.info->condition_codes.empty();
    }
    if (sets_code) {
        const U32 kept = g.if_conversion->code.value();
        g.cc.set(kept.where(skips, g.cc.value()));
    }
    g.gpr.end_if_conversion(skips);
    g.ir.charge(g.word(0).where(skips, count).value());
    g.if_conversion.reset();
    return true;
}

}  // namespace jit360::jit::frontend
