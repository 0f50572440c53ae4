#include "tools/fuzz/export/portable_case.hpp"

#include <algorithm>

#include "arch/cpu/inspection.hpp"
#include "interp/interpreter.hpp"

namespace jit360::fuzz {
namespace {

/// Whether machines may differ in whether, or just how, this interruption comes.
bool varies_between_machines(const Stop& stop, const Psw& old_psw) {
    using enum ProgramInterruption;
    if (stop.interruption.kind == InterruptionClass::supervisor_call) return false;
    switch (static_cast<ProgramInterruption>(stop.interruption.code)) {
        case operation: return stop.instruction.bytes[0] != 0;
        case privileged_operation:
        case protection:
        case addressing:
        case special_operation: return true;
        // After an odd instruction address the length code is unpredictable.
        default: return !old_psw.instruction_address.is_aligned(2);
    }
}

/// Dividing this by -1 stops Hercules 3.13, which would leave the rest of a tape unrun.
bool divided_least_doubleword(const Cpu& cpu) {
    const Stop& stop = *cpu.stop;
    const Register pair(stop.instruction.left_field());
    return stop.interruption.code ==
               static_cast<std::uint16_t>(ProgramInterruption::fixed_point_divide) &&
           cpu.state.gpr[pair.number()] == 0x80000000 && cpu.state.gpr[pair.odd().number()] == 0;
}

bool reads_clock(const Cpu& cpu) {
    std::optional<Instruction> in = instruction_at(cpu, cpu.state.psw.instruction_address);
    const InstructionInfo* row = in ? in->decode(cpu.model()) : nullptr;
    if (row == nullptr || row->op != Op::EX) return row != nullptr && row->op == Op::STCK;
    // Whatever the register adds to the second byte.
    in = instruction_at(cpu, cpu.address(Rx(*in)));
    return in && in->bytes[0] == info(Op::STCK).opcode >> 8U;
}

}  // namespace

PortableCaseMaker::PortableCaseMaker(const Model& model)
    : storage_(portable_storage_size), cpu_(storage_, model, ClockMode::virtual_time) {
    cpu_.intercepts_interruptions = true;
}

std::optional<PortableCase> PortableCaseMaker::make(const Case& example) {
    load(example);
    PortableCase made{moment(), {}};
    if (!run(example.limits.back()) || !kept_to_its_page()) return std::nullopt;
    const Interruption& interruption = cpu_.stop->interruption;
    made.after = moment();
    made.ending = interruption;
    made.is_terminated = interruption.kind == InterruptionClass::program &&
                         interruption.code == static_cast<std::uint16_t>(ProgramInterruption::data);
    return made;
}

void PortableCaseMaker::load(const Case& example) {
    storage_.write(Address(0), Bytes(storage_.size()));
    for (const Piece& piece : example.pieces) {
        if (storage_.contains(piece.address, piece.size()))
            storage_.write(piece.address, piece.bytes);
    }
    cpu_.state = example.state;
    cpu_.stop.reset();
    storage_.set_all_keys({});
    if (!cpu_.model().has(Facility::protection)) return;
    cpu_.state.psw.key = portable_key;
    for (std::uint32_t at = 0; at < portable_page.length; at += Storage::block_size) {
        storage_.set_key(portable_page.start + at, {static_cast<Byte>(portable_key) << 4U});
    }
}

/// Returns whether it came to an interruption that every machine must give.
bool PortableCaseMaker::run(std::uint64_t limit) {
    while (!cpu_.stop && cpu_.state.instruction_count < limit) {
        if (reads_clock(cpu_)) return false;
        interp::step(cpu_);
    }
    return cpu_.stop && cpu_.stop->reason == Stop::Reason::intercepted &&
           !varies_between_machines(*cpu_.stop, cpu_.state.psw) && !divided_least_doubleword(cpu_);
}

bool PortableCaseMaker::kept_to_its_page() const {
    for (std::uint32_t at = 0; at < storage_.size(); at += Storage::block_size) {
        const bool is_outside = !portable_page.overlaps({Address(at), 1});
        if (is_outside && storage_.key(Address(at)).has_record_of(Access::fetch)) return false;
    }
    return true;
}

PortableCase::Moment PortableCaseMaker::moment() const {
    const auto page = storage_.bytes().subspan(portable_page.start.value(), portable_page.length);
    return {cpu_.state, Bytes(page.begin(), page.end())};
}

}  // namespace jit360::fuzz
