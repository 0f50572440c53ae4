#include "interp/program_events.hpp"

#include <algorithm>

namespace jit360::interp {
namespace {

unsigned mask_of(Register r) {
    return 0x8000U >> r.number();
}

unsigned mask_of_pair(Register r) {
    return mask_of(r) | mask_of(r.odd());
}

/// Of the instructions whose first operand is a general register.
bool only_reads_r1(Op op) {
    using enum Op;
    constexpr std::array readers{SPM,  SSK,  CR,  CLR,  C,    CH,  CL,   CLM,  CHI,   TMH,
                                 TML,  ST,   STH, STC,  STM,  CVD, STCM, LCTL, STCTL, IPTE,
                                 DIAG, SIGP, EX,  SSKE, RRBE, TB,  SSAR, PT};
    return std::ranges::count(readers, op) != 0;
}

/// The registers that a completed instruction has loaded, with a new value or the same again.
unsigned loaded_registers(const InstructionInfo& row, const Instruction& in, ConditionCode code) {
    const Register r1 = row.format == Format::rre ? Rre(in).r1 : Rr(in).r1;
    const bool is_zero = code == ConditionCode::zero;
    switch (row.op) {
        case Op::LM: {
            unsigned mask = 0;
            for (unsigned i = 0; i < Rs(in).register_count(); ++i) mask |= mask_of(r1 + i);
            return mask;
        }
        case Op::MVCL:
        case Op::CLCL: return mask_of_pair(r1) | mask_of_pair(Rr(in).r2);
        case Op::TRT: return is_zero ? 0 : mask_of(Register(1)) | mask_of(Register(2));
        case Op::IPK: return mask_of(Register(2));
        case Op::ICM: return Rs(in).m3() == 0 ? 0 : mask_of(r1);
        case Op::CS: return is_zero ? 0 : mask_of(r1);
        case Op::CDS: return is_zero ? 0 : mask_of_pair(r1);
        default: break;
    }
    if (row.first == Operand::gpr_pair) return mask_of_pair(r1);
    return row.first == Operand::gpr && !only_reads_r1(row.op) ? mask_of(r1) : 0;
}

bool has_completed(const Execution& execution) {
    constexpr auto overflow = static_cast<std::uint16_t>(ProgramInterruption::fixed_point_overflow);
    return !execution.interruption || execution.interruption->code == overflow;
}

}  // namespace

EventRecorder::EventRecorder(Cpu& cpu)
    : address_(cpu.state.psw.instruction_address),
      event_mask_(cpu.event_mask()),
      register_mask_(static_cast<std::uint16_t>(cpu.state.control.cr[9])),
      registers_(cpu.state.gpr) {
    cpu.take_alteration();
}

unsigned EventRecorder::altered_registers(const Cpu& cpu, const Execution& execution) const {
    unsigned altered = execution.has_marked ? mask_of(Register(1)) : 0;
    for (unsigned n = 0; n < registers_.size(); ++n) {
        if (registers_[n] != cpu.state.gpr[n]) altered |= mask_of(Register(n));
    }
    const InstructionInfo* row = execution.instruction.decode(cpu.model());
    if (row == nullptr || !has_completed(execution)) return altered;
    return altered | loaded_registers(*row, execution.instruction, cpu.state.psw.condition_code);
}

Byte EventRecorder::events(Cpu& cpu, const Execution& execution) const {
    Byte found = execution.events;
    if (execution.has_branched) found |= program_event::successful_branch;
    if (cpu.take_alteration()) found |= program_event::storage_alteration;
    if ((altered_registers(cpu, execution) & register_mask_) != 0) {
        found |= program_event::register_alteration;
    }
    return found & event_mask_;
}

// An event joins a program interruption of the same instruction, and follows any other.
void EventRecorder::conclude(Cpu& cpu, const Execution& execution) const {
    const Byte found = events(cpu, execution);
    Interruption program{InterruptionClass::program, 0, execution.length};
    if (execution.interruption && execution.interruption->kind == InterruptionClass::program) {
        program = *execution.interruption;
    } else if (execution.interruption) {
        cpu.interrupt(*execution.interruption, execution.instruction);
    }
    if (found != 0 && program.code == 0 && cpu.state.psw.has_format_error()) {
        // LPSW or SVC has brought in an invalid PSW, and one interruption tells of both.
        program.code = static_cast<std::uint16_t>(ProgramInterruption::specification);
        program.instruction_length = 0;
    }
    if (found != 0) {
        program.code |= static_cast<std::uint16_t>(ProgramInterruption::program_event);
        cpu.store_assigned(location::event_code, static_cast<std::uint16_t>(found << 8U));
        cpu.store_assigned(location::event_address, address_.value());
        if (cpu.stop && cpu.stop->reason == Stop::Reason::wait) cpu.stop.reset();
    }
    if (program.code != 0) cpu.interrupt(program, execution.instruction);
}

}  // namespace jit360::interp
