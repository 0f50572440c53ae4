// The tables that lead from an address-space number (ASN) to a segment table, and the control
// registers that the dual-address-space facility adds.
#pragma once

#include <cstdint>

#include "interp/dispatch.hpp"

namespace jit360::interp {

using Asn = std::uint16_t;

/// The fields of control registers 1, 3, 4, 5 and 7.
struct SpaceControls {
    static constexpr std::uint32_t space_switch_event =
        word_bit(31);  ///< Of a segment-table designation

    std::uint32_t primary_table = 0;
    std::uint32_t secondary_table = 0;
    std::uint32_t linkage_table = 0;
    std::uint16_t key_mask = 0;
    std::uint16_t authorization_index = 0;
    Asn primary = 0;
    Asn secondary = 0;

    static SpaceControls of(const Cpu& cpu);
    void load_into(Cpu& cpu) const;
};

/// What an ASN-second-table entry says of an address space.
struct SpaceEntry {
    ProgramInterruption exception = ProgramInterruption::none;  ///< If an entry is invalid
    Address authority_table;
    unsigned authority_length = 0;  ///< In words, less one
    std::uint16_t authorization_index = 0;
    std::uint32_t segment_table = 0;
    std::uint32_t linkage_table = 0;

    /// Makes it the primary space.
    void enter(Asn asn, SpaceControls& controls) const;
};

enum class SpaceAuthority : Byte { primary = 0x80, secondary = 0x40 };

// These throw ProgramException for a table that is malformed or outside storage.
std::uint32_t fetch_table_word(Cpu& cpu, Address real);
SpaceEntry translate_asn(Cpu& cpu, Asn asn);
bool is_authorized(Cpu& cpu, const SpaceEntry& space, unsigned index, SpaceAuthority authority);

/// Ends the instruction so that it can be tried again, with an exception that stores `identity` at
/// 144: an ASN, a PC number, or an address with its space.
[[noreturn]] void nullify(Cpu& cpu, const Execution& execution, ProgramInterruption exception,
                          std::uint32_t identity);

/// Recognizes a special-operation exception unless `condition` holds.
void require_operation(bool condition);
/// The same, unless control register 14 allows ASN translation.
void require_asn_translation(const Cpu& cpu);

// What the problem state needs for the semiprivileged instructions.
void require_extraction_authority(const Cpu& cpu);
void require_key_authority(const Cpu& cpu, ProtectionKey key);

// SAC and IAC, as System/370 has them.
void set_space_mode(Cpu& cpu, S in, Execution& execution);
void insert_space_mode(Cpu& cpu, Rre in);

}  // namespace jit360::interp
