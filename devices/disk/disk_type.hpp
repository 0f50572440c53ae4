// The kinds of count-key-data disk, and how much their tracks hold.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "arch/types.hpp"

namespace jit360::devices::ckd {

/// It decides the command set and the sense bytes.
enum class ControlUnit : std::uint8_t {
    ibm2841,
    ibm2314,
    ibm3830,
    ibm3880,
    ibm3990,
    ibm3990_3,
    ibm3990_6
};

/// The terms of a capacity formula, as a format 4 DSCB has them.
struct TrackFormula {
    unsigned capacity;       ///< What is left after a standard record zero
    unsigned overhead;       ///< Of a record with a key
    unsigned last_overhead;  ///< The same for the last record on the track
    unsigned key_overhead;   ///< The part of those that a record without a key is spared
    unsigned tolerance;      ///< All records but the last are stretched by this over 512
    /// From the 3375 on, a track is a row of cells, and each area takes a whole number of them.
    unsigned cell = 1;
    unsigned subblock = 0;  ///< A 3390 adds check bytes to every so many of an area

    [[nodiscard]] bool has_cells() const { return cell > 1; }
};

struct DiskType {
    std::string_view name;
    std::uint16_t number;  ///< Such as X'3330'
    Byte model;
    ControlUnit control_unit;
    unsigned primary_cylinders;
    unsigned alternate_cylinders;
    unsigned heads;
    unsigned track_size;  ///< The room for a track in an image file
    TrackFormula formula;
    unsigned sectors = 0;        ///< For rotational position sensing
    unsigned sector_length = 0;  ///< In bytes of track
    unsigned sector_origin = 0;  ///< How far record 1 is from index
    Byte unit_type = 0;          ///< By which MVS knows it, from the 3380 on

    [[nodiscard]] unsigned cylinders() const { return primary_cylinders + alternate_cylinders; }

    /// The length of track that a record takes, gaps and all, when another follows it.
    [[nodiscard]] unsigned space(unsigned key_length, unsigned data_length) const;
    /// Whether a record fits behind others that take `used`, record zero among them.
    [[nodiscard]] bool fits(unsigned used, unsigned key_length, unsigned data_length) const;
    /// How many bytes of key and data that record could have. Negative if not even its gaps fit.
    [[nodiscard]] int room(unsigned used, bool has_key) const;
    /// How many such records fit behind a standard record zero.
    [[nodiscard]] unsigned records_per_track(unsigned key_length, unsigned data_length) const;
    /// The sector of a record that lies behind others that take `used`.
    [[nodiscard]] Byte sector(unsigned used) const;
};

/// The models of one type are in order of size.
std::span<const DiskType> disk_types();
/// For messages.
constexpr std::string_view disk_type_names = "2311, 2314, 3330, 3340, 3350, 3375, 3380 or 3390";
/// By a name such as 3330, 3330-11 or 3380-K. Null if there is none.
const DiskType* find_disk_type(std::string_view name);

}  // namespace jit360::devices::ckd
