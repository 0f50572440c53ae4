#include "arch/cpu/inspection.hpp"

#include "arch/memory/tlb.hpp"

namespace jit360 {
namespace {

std::optional<Address> absolute_address(const Storage& storage, Addressing addressing,
                                        Address logical) {
    addressing.key = ProtectionKey::master;
    const auto [exception, absolute] = resolve(storage, addressing, Access::fetch, logical);
    return exception == ProgramInterruption::none ? std::optional(absolute) : std::nullopt;
}

std::optional<Instruction> instruction_at(const Storage& storage, const Addressing& addressing,
                                          Address logical) {
    if (!logical.is_aligned(2)) return std::nullopt;
    Instruction instruction;
    for (unsigned at = 0; at < instruction.length(); at += 2) {
        const auto halfword = absolute_address(storage, addressing, logical + at);
        if (!halfword) return std::nullopt;
        storage.read(*halfword, std::span(instruction.bytes).subspan(at, 2));
    }
    return instruction;
}

}  // namespace

std::optional<Instruction> instruction_at(const Storage& storage, Address address) {
    return instruction_at(storage, {}, address);
}

Address program_code_location(const Psw& psw) {
    if (psw.is_model67) return model67::code_location(InterruptionClass::program);
    return (psw.extended_control ? location::program_code
                                 : old_psw_location(InterruptionClass::program)) +
           2;
}

std::optional<Address> absolute_address(const Cpu& cpu, Address logical) {
    return absolute_address(cpu.storage(), cpu.addressing(), logical);
}

std::optional<Instruction> instruction_at(const Cpu& cpu, Address logical) {
    return instruction_at(cpu.storage(), cpu.addressing(), logical);
}

}  // namespace jit360
