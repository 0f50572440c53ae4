// Status switching and monitoring. The dispatcher has checked privilege, but for SPKA and IPK.
#include <array>
#include <functional>

#include "interp/asn_translation.hpp"
#include "interp/dispatch.hpp"
#include "interp/operands.hpp"

namespace jit360::interp {
namespace {

void load_psw(Cpu& cpu, S in, Execution& execution) {
    cpu.load_psw(cpu.fetch<std::uint64_t>(aligned(cpu, in.second, 8)));
    execution.replaced_psw = true;
}

void set_program_mask(Cpu& cpu, Rr in) {
    // The register has the layout of the right half of a basic-control PSW.
    const Psw source = Psw::from_bits(cpu.gpr(in.r1));
    cpu.state.psw.condition_code = source.condition_code;
    cpu.state.psw.program_mask = source.program_mask;
}

void insert_program_mask(Cpu& cpu, Rre in) {
    const std::uint32_t codes = cpu.state.psw.link_word(0) & ~Address::mask;
    cpu.gpr(in.r1) = codes | (cpu.gpr(in.r1) & Address::mask);
}

/// A mask that makes the PSW invalid is loaded all the same.
void replace_system_mask(Cpu& cpu, Execution& execution, Byte mask) {
    cpu.state.psw.system_mask = mask;
    execution.replaced_psw = true;
    specify(!cpu.state.psw.has_format_error());
    cpu.notice_interruptions();
}

void set_system_mask(Cpu& cpu, S in, Execution& execution) {
    if (cpu.has_control(cr0::ssm_suppression)) {
        return interrupt(execution, ProgramInterruption::special_operation);
    }
    replace_system_mask(cpu, execution, cpu.fetch<Byte>(cpu.address(in.second)));
}

template <typename Connective>
void store_then_change_system_mask(Cpu& cpu, Si in, Execution& execution) {
    const Byte mask = cpu.state.psw.system_mask;
    cpu.store(cpu.address(in.first), mask);
    replace_system_mask(cpu, execution, Connective{}(mask, in.i2));
}

void set_psw_key_from_address(Cpu& cpu, S in, Execution& execution) {
    const ProtectionKey key = key_in(cpu.address(in.second));
    require_key_authority(cpu, key);
    cpu.state.psw.key = key;
    execution.replaced_psw = true;
}

void insert_psw_key(Cpu& cpu, S /*in*/) {
    require_extraction_authority(cpu);
    const auto key = static_cast<unsigned>(cpu.state.psw.key);
    insert_byte(cpu.gpr(Register(2)), static_cast<Byte>(key << 4U));
}

void supervisor_call(Cpu& /*cpu*/, Instruction in, Execution& execution) {
    interrupt(execution, InterruptionClass::supervisor_call, in.bytes[1]);
}

void monitor_call(Cpu& cpu, Si in, Execution& execution) {
    specify(in.i2 < 16);
    if ((cpu.state.control.cr[8] & word_bit(16 + in.i2)) == 0) return;
    cpu.store_assigned(location::monitor_class, std::uint16_t{in.i2});
    cpu.store_assigned(location::monitor_code, cpu.address(in.first).value());
    interrupt(execution, ProgramInterruption::monitor_event);
}

constexpr auto status_switching_bindings = std::to_array<Binding>({
    {Op::LPSW, handler<load_psw>},
    {Op::SPM, handler<set_program_mask>},
    {Op::IPM, handler<insert_program_mask>},
    {Op::SSM, handler<set_system_mask>},
    {Op::STNSM, handler<store_then_change_system_mask<std::bit_and<Byte>>>},
    {Op::STOSM, handler<store_then_change_system_mask<std::bit_or<Byte>>>},
    {Op::SPKA, handler<set_psw_key_from_address>},
    {Op::IPK, handler<insert_psw_key>},
    {Op::SVC, handler<supervisor_call>},
    {Op::MC, handler<monitor_call>},
});

}  // namespace

std::span<const Binding> status_switching_instructions() {
    return status_switching_bindings;
}

}  // namespace jit360::interp
