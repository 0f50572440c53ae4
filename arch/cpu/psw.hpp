// The program-status word, in the basic-control and extended-control formats.
#pragma once

#include <cstdint>

#include "arch/types.hpp"

namespace jit360 {

/// How the bits of a PSW are to be read.
enum class PswLayout : std::uint8_t {
    two_modes,  ///< System/370's: bit 12 chooses between basic-control and extended-control mode
    standard,   ///< System/360's: as basic-control mode, but bit 12 is ASCII mode
    extended,  ///< The Model 67's other: much as extended-control mode, with ASCII mode and the ILC
};

struct Psw {
    // Bits of the system mask. The first two have these meanings only in extended-control mode.
    static constexpr Byte program_event_mask = 0x40;
    static constexpr Byte translation_mode = 0x04;
    static constexpr Byte input_output_mask = 0x02;
    static constexpr Byte external_mask = 0x01;
    /// Beside an address in a word, this says that it is to be taken as 31 bits.
    static constexpr std::uint32_t mode_bit = 0x80000000;

    Address instruction_address;
    ConditionCode condition_code = ConditionCode::zero;
    ProgramMask program_mask;
    Byte system_mask = 0;
    ProtectionKey key = ProtectionKey::master;
    bool extended_control = false;
    bool machine_check_mask = false;
    bool wait = false;
    bool problem_state = false;
    bool ascii = false;       ///< What bit 12 means to System/360
    bool is_model67 = false;  ///< Whether `extended_control` stands for the Model 67's extended PSW
    /// The addressing mode, which only ESA/390's instructions and a host can set. Neither of
    /// System/370's formats has a bit for it.
    bool addressing_31 = false;
    bool secondary_space =
        false;  ///< Bit 16 in extended-control mode: translate by control register 7
    /// Bits 17 to 39 of an extended-control PSW, without the condition code and the program mask.
    /// In the other formats, nonzero if the CPU has refused the PSW's key.
    std::uint32_t unassigned = 0;

    /// The interruption code and instruction-length code of `bits` are ignored, as LPSW does.
    static Psw from_bits(std::uint64_t bits, PswLayout layout = PswLayout::two_modes);
    void assign(std::uint64_t bits, PswLayout layout);
    /// An extended-control PSW has no room for the code and the length.
    [[nodiscard]] std::uint64_t to_bits(std::uint16_t interruption_code = 0,
                                        unsigned instruction_length = 0) const;
    /// What BAL leaves under 24-bit addressing: the right half of a basic-control PSW.
    [[nodiscard]] std::uint32_t link_word(unsigned instruction_length) const {
        return instruction_length / 2 << 30U | static_cast<std::uint32_t>(condition_code) << 28U |
               std::uint32_t{program_mask.bits} << 24U | instruction_address.value();
    }

    /// The bits of a register that make an address.
    [[nodiscard]] std::uint32_t address_mask() const {
        return addressing_31 ? ~mode_bit : Address::mask;
    }
    /// What BAS leaves: the right half of an ESA/390 PSW.
    [[nodiscard]] std::uint32_t mode_and_address() const {
        return (addressing_31 ? mode_bit : 0) | instruction_address.value();
    }
    /// In the format of ESA/390.
    [[nodiscard]] std::uint64_t to_esa_bits() const;

    [[nodiscard]] bool translates() const {
        return extended_control && (system_mask & translation_mode) != 0;
    }
    [[nodiscard]] bool records_events() const {
        return extended_control && (system_mask & program_event_mask) != 0;
    }
    /// Whether a bit that must be zero is not.
    [[nodiscard]] bool has_format_error() const {
        return unassigned != 0 || !can_have_mask(system_mask);
    }
    [[nodiscard]] bool can_have_mask(Byte mask) const {
        return !extended_control || (mask & (is_model67 ? 0xF8 : 0xB8)) == 0;
    }
    /// Whether no input, output or external interruption can come.
    [[nodiscard]] bool is_disabled() const {
        return (system_mask & (extended_control ? input_output_mask | external_mask : 0xFF)) == 0;
    }
    bool operator==(const Psw&) const = default;
};

}  // namespace jit360
