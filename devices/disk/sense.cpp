#include "devices/disk/sense.hpp"

#include <array>

#include "arch/big_endian.hpp"

namespace jit360::devices::ckd {
namespace {

// Bytes 0 and 1, as one halfword.
constexpr std::uint16_t command_reject = 0x8000;
constexpr std::uint16_t intervention_required = 0x4000;
constexpr std::uint16_t equipment_check = 0x1000;
constexpr std::uint16_t data_check = 0x0800;
constexpr std::uint16_t seek_check = 0x0100;         // Not on a 3830
constexpr std::uint16_t incomplete_domain = 0x0100;  // From the 3880 on
constexpr std::uint16_t count_check = 0x0080;        // Not on a 3830
constexpr std::uint16_t permanent_error = 0x0080;    // Only on a 3830
constexpr std::uint16_t track_overrun = 0x0040;      // A 3830 calls it invalid track format
constexpr std::uint16_t end_of_cylinder = 0x0020;
constexpr std::uint16_t invalid_sequence = 0x0010;  // Not on a 3830
constexpr std::uint16_t no_record_found = 0x0008;
constexpr std::uint16_t file_protected = 0x0004;
constexpr std::uint16_t write_inhibited = 0x0002;  // Only on a 3830
constexpr std::uint16_t operation_incomplete = 0x0001;

struct Report {
    std::uint16_t early;  ///< By a 2841 or 2314
    std::uint16_t late;   ///< By a 3830 and its successors
    Byte message = 0;     ///< The 3830's byte 7: a format and a message
};

constexpr Report report_of(Fault fault) {
    switch (fault) {
        case Fault::invalid_command: return {command_reject, command_reject, 0x01};
        case Fault::invalid_sequence:
            return {command_reject | invalid_sequence, command_reject, 0x02};
        case Fault::invalid_argument: return {command_reject, command_reject, 0x04};
        case Fault::short_argument: return {command_reject, command_reject, 0x03};
        case Fault::incomplete_domain: return {command_reject, command_reject | incomplete_domain};
        case Fault::short_seek_address: return {command_reject | seek_check, command_reject, 0x03};
        case Fault::invalid_seek_address:
            return {command_reject | seek_check, command_reject, 0x04};
        case Fault::write_masked: return {command_reject | file_protected, command_reject, 0x02};
        case Fault::seek_masked: return {file_protected, file_protected};
        case Fault::write_inhibited:
            return {command_reject | file_protected, command_reject | write_inhibited};
        case Fault::not_ready: return {intervention_required, intervention_required};
        case Fault::no_record_found: return {no_record_found, no_record_found};
        case Fault::end_of_cylinder: return {end_of_cylinder, end_of_cylinder};
        case Fault::track_overrun: return {track_overrun, track_overrun};
        case Fault::data_check:
            return {data_check | count_check, data_check | permanent_error, 0x41};
        case Fault::equipment_check: break;
    }
    return {equipment_check, equipment_check | permanent_error, 0x10};
}

void add_early_details(std::vector<Byte>& bytes, const DriveState& drive) {
    constexpr Byte on_line_2311 = 0xC8;
    constexpr Byte on_line_2314 = 0x40;
    constexpr Byte beyond_last_head = 0x04;
    const bool is_2314 = drive.type->control_unit == ControlUnit::ibm2314;
    if (drive.ready) bytes[3] = is_2314 ? on_line_2314 : on_line_2311;
    if ((bytes[1] & end_of_cylinder) != 0) bytes[3] |= beyond_last_head;
    if (is_2314) bytes[4] = static_cast<Byte>(drive.unit % 8);
}

/// Byte 4, which tells the drives of a string apart.
Byte physical_address(const DriveState& drive) {
    // A 3330 gives its letter in a three-of-six code.
    constexpr std::array<Byte, 8> three_of_six{0x38, 0x31, 0x2A, 0x23, 0x1C, 0x15, 0x0E, 0x07};
    switch (drive.type->number) {
        case 0x3330: return three_of_six[drive.unit % 8];
        case 0x3340:
        case 0x3350: return static_cast<Byte>(0x80 >> drive.unit % 8);
        case 0x3375: return static_cast<Byte>(drive.unit % 8);
        case 0x3380: return static_cast<Byte>(drive.unit % 16);
        default: return 0;
    }
}

/// Bytes 5 and 6: the low byte of the cylinder, and then its high bits with the head.
std::uint16_t packed_position(const DriveState& drive) {
    const auto [cylinder, head] = drive.position;
    const unsigned high = cylinder >> 8U;
    unsigned high_bits = (high & 3) << 5;
    if (drive.type->formula.has_cells()) {
        if (drive.type->cylinders() > 0xFFF) return 0xFFFF;
        high_bits = (high & 15) << 4;
    } else if (drive.type->name == "3330") {
        high_bits = (high & 1) << 6;
    }
    return static_cast<std::uint16_t>(cylinder << 8U | high_bits | head);
}

void add_late_details(std::vector<Byte>& bytes, const DriveState& drive) {
    constexpr Byte has_position_sensing = 0x80;
    constexpr Byte compatible_format = 0x80;  // The first 24 bytes are as a 3880 has them
    if (drive.type->number == 0x3340) bytes[2] = has_position_sensing | drive.type->model;
    bytes[4] = physical_address(drive);
    store_big_endian(&bytes[5], packed_position(drive));
    if (drive.control_unit < ControlUnit::ibm3990) return;
    bytes[27] = compatible_format;
    store_big_endian(&bytes[29], drive.position.cylinder);
    bytes[31] = static_cast<Byte>(drive.position.head);
}

}  // namespace

std::vector<Byte> sense_bytes(const DriveState& drive, std::optional<UnitCheck> check) {
    if (!drive.ready && !check) check = {Fault::not_ready};
    const bool late = drive.control_unit >= ControlUnit::ibm3830;
    std::vector<Byte> bytes(drive.control_unit >= ControlUnit::ibm3990 ? 32 : late ? 24 : 6);
    if (check) {
        const Report report = report_of(check->fault);
        store_big_endian(bytes.data(), late ? report.late : report.early);
        if (check->restart_command != 0) bytes[1] |= operation_incomplete;
        bytes[late ? 3 : 5] = check->restart_command;
        if (late) bytes[7] = report.message;
    }
    (late ? add_late_details : add_early_details)(bytes, drive);
    return bytes;
}

std::vector<Byte> usage_bytes(const DriveState& drive, Usage usage) {
    std::vector<Byte> bytes = sense_bytes(drive, std::nullopt);
    bytes[7] = 0x60;
    store_big_endian(&bytes[8], usage.bytes_read);
    store_big_endian(&bytes[16], usage.seeks);
    return bytes;
}

}  // namespace jit360::devices::ckd
