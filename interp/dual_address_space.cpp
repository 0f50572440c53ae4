// The dual-address-space instructions that look at the two spaces, and move between them.
#include <algorithm>
#include <array>

#include "arch/memory/blocks.hpp"
#include "arch/memory/tlb.hpp"
#include "interp/asn_translation.hpp"
#include "interp/dispatch.hpp"
#include "interp/operands.hpp"

namespace jit360::interp {
namespace {

/// What the instructions that extract something have in common.
void require_extraction(const Cpu& cpu) {
    require_operation(cpu.state.psw.translates());
    require_extraction_authority(cpu);
}

void require_secondary_space(const Cpu& cpu) {
    require_operation(cpu.state.psw.translates() && cpu.has_control(cr0::secondary_space));
}

template <Asn SpaceControls::*Which>
void extract_asn(Cpu& cpu, Rre in) {
    require_extraction(cpu);
    cpu.gpr(in.r1) = SpaceControls::of(cpu).*Which;
}

void insert_virtual_storage_key(Cpu& cpu, Rre in) {
    require_extraction(cpu);
    Addressing addressing = cpu.addressing();
    addressing.key = ProtectionKey::master;
    const Address logical(cpu.gpr(in.r2));
    const auto [exception, absolute] = resolve(cpu.storage(), addressing, Access::fetch, logical);
    if (exception != ProgramInterruption::none) throw ProgramException{exception, logical};
    insert_byte(cpu.gpr(in.r1), cpu.storage().key(absolute).bits & 0xF8U);
}

/// One operand of a move, which has a space and a key of its own.
struct KeyedOperand {
    Address start;
    bool is_secondary = false;
    ProtectionKey key = ProtectionKey::master;
};

Located locate_keyed(Cpu& cpu, const Execution& execution, const KeyedOperand& operand,
                     Access access, std::uint32_t length) {
    Addressing addressing = cpu.addressing();
    addressing.key = operand.key;
    if (cpu.state.psw.translates())
        addressing.segment_table = cpu.state.control.cr[operand.is_secondary ? 7 : 1];
    const auto absolute = [&](Address logical) {
        const Resolution found = resolve(cpu.storage(), addressing, access, logical);
        if (nullifies(found.exception)) {
            const std::uint32_t size = page_size(addressing.format).value_or(1);
            nullify(cpu, execution, found.exception,
                    (operand.is_secondary ? word_bit(0) : 0) | logical.value() / size * size);
        }
        recognize(found.exception);
        return found.absolute;
    };
    const std::uint32_t head = first_part({operand.start, length}).length;
    return {absolute(operand.start), head,
            head < length ? absolute(operand.start + head) : Address()};
}

/// R1 has the true length, of which at most 256 bytes are moved.
void move_keyed(Cpu& cpu, Execution& execution, const KeyedOperand& to, const KeyedOperand& from) {
    constexpr std::uint32_t most = 256;
    const std::uint32_t true_length = cpu.gpr(Rr(execution.instruction).r1);
    const std::uint32_t length = std::min(true_length, most);
    if (length != 0) {
        const Located source = locate_keyed(cpu, execution, from, Access::fetch, length);
        const Located target = locate_keyed(cpu, execution, to, Access::store, length);
        Storage& storage = cpu.storage();
        for (std::uint32_t at = 0; at < length; ++at) {
            storage.record(Access::fetch, source[at], 1);
            storage.record(Access::store, target[at], 1);
            storage.write(target[at], storage.read(source[at]));
        }
        if (cpu.is_in_event_area(to.start, length))
            execution.events |= program_event::storage_alteration;
    }
    set_code(cpu, ConditionCode{true_length > most ? 3U : 0U});
}

/// From R3, which lies where RR has its R2.
ProtectionKey second_key(Cpu& cpu, const Execution& execution) {
    const ProtectionKey key = key_in(Address(cpu.gpr(Rr(execution.instruction).r2)));
    require_key_authority(cpu, key);
    return key;
}

void move_with_key(Cpu& cpu, Ss in, Execution& execution) {
    const Psw& psw = cpu.state.psw;
    move_keyed(cpu, execution, {cpu.address(in.first), psw.secondary_space, psw.key},
               {cpu.address(in.second), psw.secondary_space, second_key(cpu, execution)});
}

void move_to_primary(Cpu& cpu, Ss in, Execution& execution) {
    require_secondary_space(cpu);
    move_keyed(cpu, execution, {cpu.address(in.first), false, cpu.state.psw.key},
               {cpu.address(in.second), true, second_key(cpu, execution)});
}

void move_to_secondary(Cpu& cpu, Ss in, Execution& execution) {
    require_secondary_space(cpu);
    move_keyed(cpu, execution, {cpu.address(in.first), true, second_key(cpu, execution)},
               {cpu.address(in.second), false, cpu.state.psw.key});
}

constexpr auto dual_address_space_bindings = std::to_array<Binding>({
    {Op::EPAR, handler<extract_asn<&SpaceControls::primary>>},
    {Op::ESAR, handler<extract_asn<&SpaceControls::secondary>>},
    {Op::IVSK, handler<insert_virtual_storage_key>},
    {Op::MVCK, handler<move_with_key>},
    {Op::MVCP, handler<move_to_primary>},
    {Op::MVCS, handler<move_to_secondary>},
});

}  // namespace

void set_space_mode(Cpu& cpu, S in, Execution& execution) {
    require_secondary_space(cpu);
    const unsigned code = cpu.address(in.second).value() >> 8U & 15U;
    specify(code <= 1);
    cpu.state.psw.secondary_space = code == 1;
    execution.replaced_psw = true;
}

void insert_space_mode(Cpu& cpu, Rre in) {
    require_extraction(cpu);
    const unsigned code = cpu.state.psw.secondary_space ? 1 : 0;
    cpu.gpr(in.r1) = (cpu.gpr(in.r1) & ~0xFF00U) | code << 8U;
    set_code(cpu, ConditionCode{code});
}

std::span<const Binding> dual_address_space_instructions() {
    return dual_address_space_bindings;
}

}  // namespace jit360::interp
