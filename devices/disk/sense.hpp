// The causes of unit checks, and how each control unit reports them.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "devices/disk/disk_type.hpp"
#include "devices/disk/track.hpp"

namespace jit360::devices::ckd {

enum class Fault : std::uint8_t {
    invalid_command,
    invalid_sequence,
    invalid_argument,
    short_argument,
    incomplete_domain,
    short_seek_address,
    invalid_seek_address,
    write_masked,
    seek_masked,
    write_inhibited,
    not_ready,
    no_record_found,
    end_of_cylinder,
    track_overrun,
    data_check,
    equipment_check,
};

struct UnitCheck {
    Fault fault;
    /// If it came between two segments of a record, the command that would carry on.
    Byte restart_command = 0;
};

struct DriveState {
    const DiskType* type;
    unsigned unit;  ///< Its place on the control unit
    bool ready;
    TrackAddress position;
    ControlUnit control_unit = type->control_unit;
};

/// Six bytes, 24 from a 3830 or 3880, or 32 from a 3990.
std::vector<Byte> sense_bytes(const DriveState& drive, std::optional<UnitCheck> check);

/// What a 3830 counts for each drive.
struct Usage {
    std::uint32_t bytes_read = 0;  ///< And searched, in keys and data
    std::uint16_t seeks = 0;
};

/// The answer to Read and Reset Buffered Log: sense bytes in format 6.
std::vector<Byte> usage_bytes(const DriveState& drive, Usage usage);

}  // namespace jit360::devices::ckd
