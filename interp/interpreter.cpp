#include "interp/interpreter.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "arch/memory/tlb.hpp"
#include "interp/dispatch.hpp"
#include "interp/program_events.hpp"

namespace jit360::interp {
namespace {

/// After a failed fetch the manual allows any length, so long as the address advances by it.
constexpr Byte unfetched_length = 4;

/// Indexed by Op.
using Handlers = std::array<Handler, op_count>;

Handlers gather_handlers() {
    Handlers handlers{};
    handlers.fill(stop_as_unsupported);
    for (const auto chapter : {fixed_point_instructions(),
                               logical_instructions(),
                               character_instructions(),
                               decimal_instructions(),
                               floating_point_instructions(),
                               branching_instructions(),
                               status_switching_instructions(),
                               control_instructions(),
                               timing_instructions(),
                               input_output_instructions(),
                               system80_instructions(),
                               addressing_mode_instructions(),
                               access_register_instructions(),
                               linkage_stack_instructions(),
                               string_instructions(),
                               conversion_instructions(),
                               diagnose_instructions(),
                               block_key_instructions(),
                               dual_address_space_instructions(),
                               program_call_instructions(),
                               mvs_assist_instructions()}) {
        for (const Binding& binding : chapter) {
            handlers[static_cast<std::size_t>(binding.op)] = binding.handler;
        }
    }
    return handlers;
}

/// Suppression and termination leave the PSW at the next instruction, nullification at this one.
void take_exception(Cpu& cpu, Execution& execution, Address start,
                    const ProgramException& exception) {
    interrupt(execution, exception.code);
    if (!nullifies(exception.code) || exception.is_prepared) return;
    cpu.state.psw.instruction_address = start;
    if (exception.code >= ProgramInterruption::stack_full) return;
    cpu.record_translation_address(exception.address);
}

/// The common case of fetch_instruction(): the longest instruction would hit in the TLB.
/// Returns the length, or else 0.
[[gnu::always_inline]] inline unsigned fetch_at_once(const Cpu& cpu, Address address,
                                                     Instruction& instruction) {
    const AddressSpace& space = cpu.space();
    if (!address.is_aligned(2) || cpu.state.psw.records_events() ||
        !space.hits(Access::fetch, address, sizeof instruction)) {
        return 0;
    }
    const Byte* bytes = &cpu.storage().bytes()[space.absolute(address).value()];
    const unsigned length = instruction_length(bytes[0]);
    const std::uint64_t kept = ~std::uint64_t{0} << (64 - 8 * length);
    std::array<Byte, 8> whole{};
    store_big_endian(whole.data(), load_big_endian<std::uint64_t>(bytes) & kept);
    std::memcpy(instruction.bytes.data(), whole.data(), sizeof instruction);
    return length;
}

/// Returns whether the instruction was carried out, rather than left for the host.
[[gnu::always_inline]] inline bool execute_next(Cpu& cpu, Execution& execution) {
    Address& address = cpu.state.psw.instruction_address;
    const Address start = execution.address = address;
    unsigned length = fetch_at_once(cpu, start, execution.instruction);
    ProgramException unfetched{ProgramInterruption::none};
    if (length == 0) unfetched = fetch_instruction(cpu, execution, start, execution.instruction);
    const bool is_fetched = unfetched.code == ProgramInterruption::none;
    if (length == 0) length = is_fetched ? execution.instruction.length() : unfetched_length;
    execution.length = static_cast<Byte>(length);
    address = start + length;
    try {
        is_fetched ? dispatch(cpu, execution) : take_exception(cpu, execution, start, unfetched);
    } catch (const ProgramException& exception) {
        take_exception(cpu, execution, start, exception);
    } catch (const NeedsOutside&) {
        address = start;
        cpu.ignores_breakpoint_at = --cpu.state.instruction_count;
        cpu.stop = Stop{Stop::Reason::isolated, {}, {}};
        return false;
    }
    return true;
}

/// An operand that has a boundary always has the instruction's first address field.
bool is_aligned(const Cpu& cpu, const InstructionInfo& row, const Instruction& in) {
    const Register index = row.format == Format::rx ? Rx(in).x2 : Register(0);
    return cpu.address(in.address_field(2), index).is_aligned(alignment(row.aligned_operand()));
}

void take_interruption(Cpu& cpu, const Execution& execution) {
    if (execution.interruption) cpu.interrupt(*execution.interruption, execution.instruction);
}

bool is_at_breakpoint(const Cpu& cpu) {
    return std::ranges::binary_search(cpu.breakpoints, cpu.state.psw.instruction_address) &&
           cpu.ignores_breakpoint_at != cpu.state.instruction_count;
}

/// For a PSW with a format error, or one that asks for program events.
void step_with_care(Cpu& cpu) {
    if (cpu.state.psw.has_format_error()) {
        constexpr auto code = static_cast<std::uint16_t>(ProgramInterruption::specification);
        // System/360 allows a length of zero only after addressing and protection exceptions.
        const Byte length = cpu.model().has(Facility::system370) ? 0 : 4;
        return cpu.interrupt({InterruptionClass::program, code, length});
    }
    const EventRecorder recorder(cpu);
    Execution execution;
    if (execute_next(cpu, execution)) recorder.conclude(cpu, execution);
}

}  // namespace

void stop_as_unsupported(Cpu& cpu, Execution& execution) {
    Address& address = cpu.state.psw.instruction_address;
    address = address - execution.length;
    cpu.stop = Stop{Stop::Reason::unsupported, {}, execution.instruction};
}

ProgramException fetch_instruction(const Cpu& cpu, Execution& execution, Address address,
                                   Instruction& instruction) {
    instruction = {};
    if (!address.is_aligned(2)) return {ProgramInterruption::specification};
    const Storage& storage = cpu.storage();
    const AddressSpace& space = cpu.space();
    for (unsigned at = 0; at < instruction.length(); at += 2) {
        const Address logical = address + at;
        const auto [exception, absolute] =
            space.hits(Access::fetch, logical, 2)
                ? Resolution{ProgramInterruption::none, space.absolute(logical)}
                : storage.tlb().access(space, Access::fetch, logical);
        if (exception != ProgramInterruption::none) return {exception, logical};
        instruction.bytes[at] = storage.read(absolute);
        instruction.bytes[at + 1] = storage.read(absolute + 1);
    }
    if (cpu.state.psw.records_events() && cpu.is_in_event_area(address, 1)) {
        execution.events |= program_event::instruction_fetch;
    }
    return {ProgramInterruption::none};
}

void dispatch(Cpu& cpu, Execution& execution) {
    static const Handlers handlers = gather_handlers();

    // These two are not thrown: supervisors simulate instructions through them, so they are common.
    const InstructionInfo* row = execution.instruction.decode(cpu.model());
    if (row == nullptr) return interrupt(execution, ProgramInterruption::operation);
    const Rules& rules = cpu.model().rules;
    if (row->is_privileged()) {
        if (cpu.state.psw.problem_state && !row->is_semiprivileged())
            return interrupt(execution, ProgramInterruption::privileged_operation);
        if (!rules.is_bootable) return stop_as_unsupported(cpu, execution);
    }
    if (rules.requires_alignment && !is_aligned(cpu, *row, execution.instruction)) {
        return interrupt(execution, ProgramInterruption::specification);
    }
    if (cpu.state.psw.addressing_31) check_31_bit_operands(cpu, *row, execution.instruction);
    handlers[static_cast<std::size_t>(row->op)](cpu, execution);
}

bool step(Cpu& cpu) {
    if (!cpu.breakpoints.empty() && is_at_breakpoint(cpu)) {
        cpu.ignores_breakpoint_at = cpu.state.instruction_count;
        cpu.stop = Stop{Stop::Reason::breakpoint, {}, {}};
        return false;
    }
    ++cpu.state.instruction_count;
    bool falls_through = false;
    if (needs_care(cpu)) {
        step_with_care(cpu);
    } else {
        const Address start = cpu.state.psw.instruction_address;
        Execution execution;
        execute_next(cpu, execution);
        take_interruption(cpu, execution);
        falls_through = !execution.replaced_psw && !execution.interruption &&
                        cpu.state.psw.instruction_address == start + execution.length;
    }
    if (cpu.storage().has_hit_watchpoint && !cpu.stop) call_attention(cpu);
    return falls_through && !cpu.stop;
}

void Interpreter::run(std::uint64_t limit) {
    while (!cpu_.stop && cpu_.state.instruction_count < limit) step(cpu_);
}

}  // namespace jit360::interp
