// CPU models. A model is data: a set of facilities, whose instructions the table lists, and the
// rules in which the machines differ. docs/models.md compares them.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "support/enum_set.hpp"

namespace jit360 {

enum class Facility : std::uint8_t {
    standard,  ///< What every model has of the System/360 standard instruction set
    decimal,
    floating_point,
    extended_precision,
    protection,  ///< Storage keys. Without them the PSW key and the CAW key must be zero.
    direct_control,
    branch_and_save,
    system370,  ///< With the TOD clock, clock comparator, CPU timer, prefixing, monitoring and PER
    translation,  ///< System/370's instructions for it, LRA apart
    later,        ///< ESA/390's relative and immediate instructions, and MS
    assist,       ///< ASSIST's pseudo-instructions. No CPU has them: a supervisor simulates them.
    channels,     ///< IBM's four I/O instructions, and Diagnose
    test_and_set,
    interval_timer,    ///< The word at 80. It has no instructions.
    real_address,      ///< LRA
    system370_subset,  ///< What System 80 has too of System/370's additions
    model67,
    system80,
    esa390,  ///< The rest of its problem state: 31-bit addressing, strings, the linkage stack
    z_architecture,  ///< Its instructions that need no 64-bit register
    /// What System/370 gained last: dual address space, 4K keys, channel sets, the MVS assists,
    /// IPM and MVCIN
    late_370,
};

/// Whether it came after System/370, so that only the built-in supervisor's programs have it.
constexpr bool is_later(Facility facility) {
    return facility == Facility::later || facility == Facility::esa390 ||
           facility == Facility::z_architecture;
}

/// What PSW bit 12 does to decimal results.
enum class AsciiMode : std::uint8_t {
    none,       ///< Nothing: the bit selects EC mode
    system360,  ///< Signs are A and B, and the zone is 5
    system80,   ///< The same signs, and edit patterns have X'80' to X'82' for X'20' to X'22'
};

enum class FloatingPointEdition : std::uint8_t {
    revised,  ///< The rules of 1968, which System/370 keeps
    first,    ///< No long guard digit, a HALVE that only shifts, and no wrapped characteristics
};

enum class PswFormat : std::uint8_t {
    system370,  ///< BC mode, or EC mode if bit 12 is one
    system360,  ///< One format, in which bit 12 is ASCII mode. No control registers mask anything.
    model67,    ///< That format, or the extended PSW if bit 8 of control register 6 is one
};

enum class TranslationFormat : std::uint8_t { none, system370, model67 };

struct KeyRules {
    bool fetch_protection = true;
    bool reference_and_change = true;
    bool zero_key_is_open = false;  ///< Every access key matches a block whose key is zero

    /// The bits that SSK keeps and ISK returns.
    [[nodiscard]] constexpr std::uint8_t installed_bits() const {
        return static_cast<std::uint8_t>(0xF0 | (fetch_protection ? 0x08 : 0) |
                                         (reference_and_change ? 0x06 : 0));
    }
    constexpr bool operator==(const KeyRules&) const = default;
};

struct ChannelRules {
    std::uint16_t address_mask = 0xFFFF;   ///< The bits of an I/O instruction's address that count
    std::uint8_t last_channel = 0xFF;      ///< Higher ones are not operational
    bool indirect_data_addressing = true;  ///< Without it CCW bit 37 must be zero
    bool halts_idle_devices = true;  ///< HALT I/O selects a device whose subchannel is available
};

/// The defaults are System/370's.
struct Rules {
    bool requires_alignment = false;  ///< Of every halfword, word and doubleword operand
    AsciiMode ascii_mode = AsciiMode::none;
    FloatingPointEdition floating_point = FloatingPointEdition::revised;
    bool srp_checks_unused_rounding_digit = true;
    bool srp_takes_every_sign = true;  ///< Otherwise only C, D and F
    PswFormat psw_format = PswFormat::system370;
    TranslationFormat translation = TranslationFormat::none;
    KeyRules keys{};
    ChannelRules channels{};
    bool has_restart_interruption = true;
    bool holds_masked_machine_checks = true;
    /// False if the manuals do not describe the supervisor state, so that nothing can be booted.
    bool is_bootable = true;
};

/// What could be left out when a machine was ordered.
enum class Feature : std::uint8_t {
    decimal,
    floating_point,
    extended_precision,
    protection,
    fetch_protection,
    timer,
    direct_control,
};

struct Model {
    std::string_view name;  ///< As `--model` takes it, with the features that are left out
    EnumSet<Facility> facilities;
    Rules rules{};
    EnumSet<Feature> optional_features{};  ///< Those that it has, and could be without

    [[nodiscard]] constexpr bool has(Facility facility) const {
        return facilities.contains(facility);
    }
};

extern const Model system370;
/// What programs see under the built-in supervisor: System/370 and the later instructions, two of
/// which take the opcodes of direct control.
extern const Model hosted370;
extern const Model system360;
extern const Model system360_1964;
extern const Model system360_67;
extern const Model system80;

/// The five models, each with all its features.
std::span<const Model* const> all_models();

/// The model that `--model` calls `name`, or null. Features to leave out follow the model, as in
/// "s360,no-decimal,no-timer". Models last as long as the process, and equal ones are one object.
const Model* find_model(std::string_view name);

/// The same, but throws std::invalid_argument, with a message for the user.
const Model& model_named(std::string_view name);

/// The model as programs see it under the built-in supervisor. Only System/370 gains anything.
const Model& with_hosted_instructions(const Model& model);

/// A hosted model with System/360's rule that operands lie on their boundaries, which ASSIST keeps.
const Model& with_required_alignment(const Model& model);

}  // namespace jit360
