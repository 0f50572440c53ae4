// How an opcode finds its function. Each chapter of the manual is a file that ends with its table.
#pragma once

#include <optional>
#include <span>
#include <type_traits>

#include "arch/cpu/cpu.hpp"

namespace jit360::interp {

/// The instruction in progress. The PSW already addresses the next one.
struct Execution {
    Instruction instruction;  ///< Under EX, the subject as modified
    Address address;          ///< Under EX, that of the subject
    Byte length = 0;          ///< Under EX, that of EX
    bool replaced_psw = false;
    bool has_branched = false;
    bool has_marked = false;  ///< EDMK has loaded register 1
    Byte events = 0;  ///< Program events, as far as they are known before the instruction ends
    std::optional<Interruption> interruption;  ///< What it asks for as it ends
};

using Handler = void (*)(Cpu&, Execution&);

struct Binding {
    Op op;
    Handler handler;
};

/// RIL, where the second operand is an address relative to the instruction.
struct Relative {
    Register r1;
    std::uint32_t address;  ///< Before the addressing mode cuts it

    explicit Relative(const Execution& execution)
        : r1(Ril(execution.instruction).r1),
          address(execution.address.value() +
                  2 * static_cast<std::uint32_t>(execution.instruction.word())) {}
    [[nodiscard]] unsigned m1() const { return r1.number(); }
};

template <typename Fields>
Fields fields_of(const Execution& execution) {
    if constexpr (std::is_same_v<Fields, Relative>) {
        return Relative(execution);
    } else {
        return Fields(execution.instruction);
    }
}

template <typename Fields>
void call(void (*function)(Cpu&, Fields), Cpu& cpu, Execution& execution) {
    function(cpu, fields_of<Fields>(execution));
}

template <typename Fields>
void call(void (*function)(Cpu&, Fields, Execution&), Cpu& cpu, Execution& execution) {
    function(cpu, fields_of<Fields>(execution), execution);
}

/// The handler that gives `function` the fields of the format it asks for.
template <auto function>
void handler(Cpu& cpu, Execution& execution) {
    call(function, cpu, execution);
}

std::span<const Binding> fixed_point_instructions();
std::span<const Binding> logical_instructions();
std::span<const Binding> character_instructions();
std::span<const Binding> decimal_instructions();
std::span<const Binding> floating_point_instructions();
std::span<const Binding> branching_instructions();
std::span<const Binding> status_switching_instructions();
std::span<const Binding> control_instructions();
std::span<const Binding> block_key_instructions();
std::span<const Binding> dual_address_space_instructions();
std::span<const Binding> program_call_instructions();
std::span<const Binding> mvs_assist_instructions();
std::span<const Binding> diagnose_instructions();
std::span<const Binding> timing_instructions();
std::span<const Binding> input_output_instructions();
std::span<const Binding> system80_instructions();
std::span<const Binding> addressing_mode_instructions();
std::span<const Binding> access_register_instructions();
std::span<const Binding> linkage_stack_instructions();
std::span<const Binding> string_instructions();
std::span<const Binding> conversion_instructions();

/// Under 31-bit addressing: throws an addressing exception if an operand that has a base and a
/// displacement lies beyond 16M, where there is no storage and addresses do not wrap.
void check_31_bit_operands(const Cpu& cpu, const InstructionInfo& row, const Instruction& in);

/// Returns the exception that prevents the fetch, if any. Bytes not fetched are zero.
ProgramException fetch_instruction(const Cpu& cpu, Execution& execution, Address address,
                                   Instruction& instruction);

/// Decodes and executes. Throws ProgramException.
void dispatch(Cpu& cpu, Execution& execution);

/// Leaves the PSW at the instruction, or at the EX that has it as its subject.
void stop_as_unsupported(Cpu& cpu, Execution& execution);

inline void interrupt(Execution& execution, InterruptionClass kind, std::uint16_t code) {
    execution.interruption = {kind, code, execution.length};
}

inline void interrupt(Execution& execution, ProgramInterruption code) {
    interrupt(execution, InterruptionClass::program, static_cast<std::uint16_t>(code));
}

/// Thrown by an instruction that an isolated CPU cannot run, before it has changed anything.
struct NeedsOutside {};

/// Has the host look at the timers and the channels before the next instruction.
inline void call_attention(Cpu& cpu) {
    cpu.stop = Stop{Stop::Reason::attention, {}, {}};
}

}  // namespace jit360::interp
