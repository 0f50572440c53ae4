#include "interp/asn_translation.hpp"

#include "interp/operands.hpp"

namespace jit360::interp {

SpaceControls SpaceControls::of(const Cpu& cpu) {
    const auto& cr = cpu.state.control.cr;
    return {.primary_table = cr[1],
            .secondary_table = cr[7],
            .linkage_table = cr[5],
            .key_mask = static_cast<std::uint16_t>(cr[3] >> 16U),
            .authorization_index = static_cast<std::uint16_t>(cr[4] >> 16U),
            .primary = static_cast<Asn>(cr[4]),
            .secondary = static_cast<Asn>(cr[3])};
}

void SpaceControls::load_into(Cpu& cpu) const {
    auto& cr = cpu.state.control.cr;
    cr[1] = primary_table;
    cr[3] = std::uint32_t{key_mask} << 16U | secondary;
    cr[4] = std::uint32_t{authorization_index} << 16U | primary;
    cr[5] = linkage_table;
    cr[7] = secondary_table;
}

void SpaceEntry::enter(Asn asn, SpaceControls& controls) const {
    controls.primary = asn;
    controls.primary_table = segment_table;
    controls.authorization_index = authorization_index;
    controls.linkage_table = linkage_table;
}

std::uint32_t fetch_table_word(Cpu& cpu, Address real) {
    if (!cpu.storage().contains(apply_prefix(real, cpu.state.control.prefix), 4)) {
        recognize(ProgramInterruption::addressing);
    }
    return cpu.fetch_assigned<std::uint32_t>(real);
}

SpaceEntry translate_asn(Cpu& cpu, Asn asn) {
    constexpr std::uint32_t invalid = word_bit(0);
    const auto require_zeros = [](std::uint32_t bits) {
        if (bits != 0) recognize(ProgramInterruption::asn_translation_specification);
    };
    const Address first_table(cpu.state.control.cr[14] << 12U);
    const std::uint32_t first = fetch_table_word(cpu, first_table + 4 * (asn >> 6U));
    if ((first & invalid) != 0) return {ProgramInterruption::afx_translation, {}};
    require_zeros(first & 0x7F00000FU);

    const Address second = Address(first) + 16 * (asn & 0x3FU);
    const std::uint32_t origin = fetch_table_word(cpu, second);
    const std::uint32_t sizes = fetch_table_word(cpu, second + 4);
    const std::uint32_t linkage = fetch_table_word(cpu, second + 12);
    if ((origin & invalid) != 0) return {ProgramInterruption::asx_translation, {}};
    require_zeros((origin & 0x7F000003U) | (sizes & 0x0FU) | (linkage & 0x7F000000U));
    return {.authority_table = Address(origin),
            .authority_length = (sizes & 0xFFFFU) >> 4U,
            .authorization_index = static_cast<std::uint16_t>(sizes >> 16U),
            .segment_table = fetch_table_word(cpu, second + 8),
            .linkage_table = linkage};
}

/// The table has two bits for each index.
bool is_authorized(Cpu& cpu, const SpaceEntry& space, unsigned index, SpaceAuthority authority) {
    constexpr unsigned entries_in_word = 16;
    if (index / entries_in_word > space.authority_length) return false;
    const std::uint32_t word =
        fetch_table_word(cpu, space.authority_table + 4 * (index / entries_in_word));
    return (word << 2 * (index % entries_in_word) >> 24U & static_cast<Byte>(authority)) != 0;
}

void nullify(Cpu& cpu, const Execution& execution, ProgramInterruption exception,
             std::uint32_t identity) {
    if (!cpu.intercepts_interruptions) cpu.store_assigned(location::translation_address, identity);
    Address& address = cpu.state.psw.instruction_address;
    address = address - execution.length;
    throw ProgramException{exception, {}, true};
}

void require_extraction_authority(const Cpu& cpu) {
    if (cpu.state.psw.problem_state && !cpu.has_control(cr0::extraction_authority)) {
        recognize(ProgramInterruption::privileged_operation);
    }
}

void require_key_authority(const Cpu& cpu, ProtectionKey key) {
    if (cpu.state.psw.problem_state &&
        (cpu.state.control.cr[3] & word_bit(static_cast<unsigned>(key))) == 0) {
        recognize(ProgramInterruption::privileged_operation);
    }
}

void require_operation(bool condition) {
    if (!condition) recognize(ProgramInterruption::special_operation);
}

void require_asn_translation(const Cpu& cpu) {
    require_operation((cpu.state.control.cr[14] & word_bit(12)) != 0);
}

}  // namespace jit360::interp
