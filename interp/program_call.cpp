// The dual-address-space instructions that change which spaces are the primary and the secondary.
#include <array>

#include "interp/asn_translation.hpp"
#include "interp/dispatch.hpp"
#include "interp/operands.hpp"

namespace jit360::interp {
namespace {

constexpr std::uint32_t problem_state_bit = word_bit(31);  ///< Beside an instruction address

void require_subsystem_linkage(const Cpu& cpu) {
    const Psw& psw = cpu.state.psw;
    require_operation(psw.translates() && !psw.secondary_space &&
                      (cpu.state.control.cr[5] & word_bit(0)) != 0);
}

SpaceEntry find_space(Cpu& cpu, const Execution& execution, Asn asn) {
    require_asn_translation(cpu);
    const SpaceEntry space = translate_asn(cpu, asn);
    if (space.exception != ProgramInterruption::none) nullify(cpu, execution, space.exception, asn);
    return space;
}

/// The real address of the entry-table entry for a PC number.
Address find_entry(Cpu& cpu, const Execution& execution, std::uint32_t number) {
    const std::uint32_t designation = cpu.state.control.cr[5];
    const unsigned linkage_index = number >> 8U, entry_index = number & 0xFFU;
    if (linkage_index / 32 > (designation & 0x7FU))
        nullify(cpu, execution, ProgramInterruption::lx_translation, number);
    const std::uint32_t linkage =
        fetch_table_word(cpu, Address(designation & ~0x7FU) + 4 * linkage_index);
    if ((linkage & word_bit(0)) != 0)
        nullify(cpu, execution, ProgramInterruption::lx_translation, number);
    if ((linkage & 0x7F000000U) != 0) recognize(ProgramInterruption::pc_translation_specification);
    if (entry_index / 4 > (linkage & 0x3FU))
        nullify(cpu, execution, ProgramInterruption::ex_translation, number);
    return Address(linkage & ~0x3FU) + 16 * entry_index;
}

/// Ends PC or PT. `target` has the instruction address and the problem-state bit.
void transfer(Cpu& cpu, Execution& execution, const SpaceControls& next, std::uint32_t target,
              bool switches) {
    const SpaceControls old = SpaceControls::of(cpu);
    next.load_into(cpu);
    cpu.state.psw.instruction_address = Address(target & ~problem_state_bit);
    cpu.state.psw.problem_state = (target & problem_state_bit) != 0;
    execution.replaced_psw = execution.has_branched = true;
    if (!switches ||
        ((old.primary_table | next.primary_table) & SpaceControls::space_switch_event) == 0)
        return;
    const std::uint32_t was_marked = (old.primary_table & SpaceControls::space_switch_event) << 31U;
    cpu.store_assigned(location::translation_address, was_marked | old.primary);
    interrupt(execution, ProgramInterruption::space_switch_event);
}

void program_call(Cpu& cpu, S in, Execution& execution) {
    require_subsystem_linkage(cpu);
    const Address entry = find_entry(cpu, execution, cpu.address(in.second).value() & 0xFFFFFU);
    const std::uint32_t callers_and_asn = fetch_table_word(cpu, entry);
    const std::uint32_t target = fetch_table_word(cpu, entry + 4);
    const std::uint32_t parameter = fetch_table_word(cpu, entry + 8);
    const auto added_keys = static_cast<std::uint16_t>(fetch_table_word(cpu, entry + 12) >> 16U);
    if (target > Address::mask) recognize(ProgramInterruption::pc_translation_specification);

    const Psw& psw = cpu.state.psw;
    const SpaceControls old = SpaceControls::of(cpu);
    if (psw.problem_state && (callers_and_asn >> 16U & old.key_mask) == 0) {
        recognize(ProgramInterruption::privileged_operation);
    }
    SpaceControls next = old;
    const auto asn = static_cast<Asn>(callers_and_asn);
    if (asn != 0) find_space(cpu, execution, asn).enter(asn, next);
    next.key_mask |= added_keys;
    next.secondary = old.primary;
    next.secondary_table = old.primary_table;
    cpu.gpr(Register(3)) = std::uint32_t{old.key_mask} << 16U | old.primary;
    cpu.gpr(Register(4)) = parameter;
    cpu.gpr(Register(14)) =
        psw.instruction_address.value() | (psw.problem_state ? problem_state_bit : 0);
    transfer(cpu, execution, next, target, asn != 0);
}

void program_transfer(Cpu& cpu, Rre in, Execution& execution) {
    require_subsystem_linkage(cpu);
    const std::uint32_t target = cpu.gpr(in.r2);
    if (cpu.state.psw.problem_state && (target & problem_state_bit) == 0) {
        recognize(ProgramInterruption::privileged_operation);
    }
    specify(target <= Address::mask);
    SpaceControls next = SpaceControls::of(cpu);
    const auto asn = static_cast<Asn>(cpu.gpr(in.r1));
    const bool switches = asn != next.primary;
    if (switches) {
        const SpaceEntry space = find_space(cpu, execution, asn);
        if (!is_authorized(cpu, space, next.authorization_index, SpaceAuthority::primary)) {
            nullify(cpu, execution, ProgramInterruption::primary_authority, asn);
        }
        space.enter(asn, next);
    }
    next.key_mask &= static_cast<std::uint16_t>(cpu.gpr(in.r1) >> 16U);
    next.secondary = asn;
    next.secondary_table = next.primary_table;
    transfer(cpu, execution, next, target, switches);
}

void set_secondary_asn(Cpu& cpu, Rre in, Execution& execution) {
    require_operation(cpu.state.psw.translates());
    require_asn_translation(cpu);
    SpaceControls next = SpaceControls::of(cpu);
    next.secondary = static_cast<Asn>(cpu.gpr(in.r1));
    next.secondary_table = next.primary_table;
    if (next.secondary != next.primary) {
        const SpaceEntry space = find_space(cpu, execution, next.secondary);
        if (!is_authorized(cpu, space, next.authorization_index, SpaceAuthority::secondary)) {
            nullify(cpu, execution, ProgramInterruption::secondary_authority, next.secondary);
        }
        next.secondary_table = space.segment_table;
    }
    next.load_into(cpu);
    execution.replaced_psw = true;
}

/// The second operand's address is three options.
void load_address_space_parameters(Cpu& cpu, Sse in, Execution& execution) {
    require_asn_translation(cpu);
    const auto operand = cpu.fetch<std::uint64_t>(aligned(cpu, in.first, 8));
    const std::uint32_t options = cpu.address(in.second).value();
    const bool forces_translation = (options & word_bit(29)) != 0;
    const bool gives_index = (options & word_bit(30)) != 0;
    const bool skips_authorization = (options & word_bit(31)) != 0;
    const auto primary = static_cast<Asn>(operand), secondary = static_cast<Asn>(operand >> 32U);

    const SpaceControls old = SpaceControls::of(cpu);
    SpaceControls next = old;
    if (forces_translation || primary != old.primary) {
        const SpaceEntry space = translate_asn(cpu, primary);
        if (space.exception != ProgramInterruption::none) return set_code(cpu, ConditionCode{1});
        if (((old.primary_table | space.segment_table) & SpaceControls::space_switch_event) != 0) {
            return set_code(cpu, ConditionCode{3});
        }
        space.enter(primary, next);
    }
    if (gives_index) next.authorization_index = static_cast<std::uint16_t>(operand >> 16U);
    if (secondary == primary) {
        next.secondary_table = next.primary_table;
    } else if (forces_translation || !skips_authorization || secondary != old.secondary) {
        const SpaceEntry space = translate_asn(cpu, secondary);
        if (space.exception != ProgramInterruption::none ||
            (!skips_authorization &&
             !is_authorized(cpu, space, next.authorization_index, SpaceAuthority::secondary))) {
            return set_code(cpu, ConditionCode{2});
        }
        next.secondary_table = space.segment_table;
    }
    next.secondary = secondary;
    next.key_mask = static_cast<std::uint16_t>(operand >> 48U);
    next.load_into(cpu);
    set_code(cpu, ConditionCode{0});
    execution.replaced_psw = true;
}

constexpr auto program_call_bindings = std::to_array<Binding>({
    {Op::PC, handler<program_call>},
    {Op::PT, handler<program_transfer>},
    {Op::SSAR, handler<set_secondary_asn>},
    {Op::LASP, handler<load_address_space_parameters>},
});

}  // namespace

std::span<const Binding> program_call_instructions() {
    return program_call_bindings;
}

}  // namespace jit360::interp
