// A count-key-data disk drive with its control unit.
//
// The pack turns only while a command waits for an area to come round. The drive remembers which
// area passed the head last, and whether the control unit knows that: its orientation.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "devices/disk/sense.hpp"
#include "devices/disk/volume.hpp"
#include "devices/families.hpp"

namespace jit360::devices::ckd {

class Drive final : public Device {
public:
    /// It starts with no pack.
    Drive(const DiskType& type, IoAddress address, Site& site);

    /// Like mount(), but with no device end.
    void load(const VolumeOptions& options);

    Outcome execute(Command command, Transfer& data) override;
    UnitStatus test() override;
    void reset() override;
    void mount(std::span<const std::string> arguments) override;
    /// The pack stays on. Throws DeviceError.
    void change_shadows(ShadowChange change, bool forces);
    void close() override;
    [[nodiscard]] std::string describe() const override;

private:
    enum class Area : std::uint8_t { index, home_address, count, key, data };

    /// What a command did, as far as that allows or forbids the next.
    enum class Step : std::uint8_t {
        none,  ///< The chain has just begun
        other,
        found_home_address,
        found_identifier,
        found_key,
        passed_found_record,
        wrote_home_address,
        formatted,
        erased,
        diagnostic_load,
    };

    /// Bits 0 and 1 of the file mask.
    enum class Writes : Byte { records = 0, none = 1, updates = 2, all = 3 };
    /// Bits 3 and 4. Each permits those after it.
    enum class Seeks : Byte { all = 0, cylinder = 1, head = 2, none = 3 };

    /// The tracks and the size of block to which Define Extent confines a chain.
    struct DefinedExtent {
        unsigned first_track = 0;
        unsigned last_track = 0;
        unsigned block_size = 0;
        bool is_conversion = false;  ///< The chain stands for one of searches, and acts like it
    };

    /// The commands that a Locate Record has announced.
    struct Domain {
        enum class Operation : Byte {
            orient = 0x00,
            write_data = 0x01,
            format_write = 0x03,
            read_data = 0x06,
            write_track = 0x0B,
            read_tracks = 0x0C,
            read = 0x16,
        };

        Operation operation = Operation::orient;
        unsigned commands_left = 0;
        unsigned transfer_length = 0;
        bool ends_with_read_count = false;
        Byte last_code = 0;  ///< Zero before the first
    };

    /// What lasts for one channel program.
    struct Chain {
        Writes writes = Writes::records;
        Seeks seeks = Seeks::all;
        bool permits_diagnostics = false;
        bool has_file_mask = false;
        bool spaced = false;  ///< Space Count was used, so nothing may be written
        bool oriented = false;
        unsigned index_points = 0;  ///< Since a data area or home address was last read
        Step step = Step::none;
        std::optional<DefinedExtent> extent;
        std::optional<Domain> domain;
    };

    /// Thrown to end a command with unit check.
    struct Failure {
        UnitCheck check;
        bool begun = true;
    };

    // drive.cpp
    Outcome dispatch(Byte code, Transfer& data);
    Outcome dispatch_3830(Byte code, Transfer& data);
    Outcome dispatch_3880(Byte code, Transfer& data);
    Outcome fail(const Failure& failure);
    static void require(bool condition, Fault otherwise);
    /// Or one of its successors.
    [[nodiscard]] bool is_3830() const { return type_->control_unit >= ControlUnit::ibm3830; }
    [[nodiscard]] ControlUnit control_unit() const;
    [[nodiscard]] DriveState state() const;
    Track& track() { return volume_->track(position_); }

    // drive_control.cpp
    Outcome no_operation();
    Outcome seek(Seeks kind, Transfer& data);
    Outcome recalibrate();
    Outcome set_file_mask(Transfer& data);
    void take_file_mask(Byte mask);
    Outcome space_count(Transfer& data);
    Outcome set_sector(Transfer& data);
    Outcome read_sector(Transfer& data);
    Outcome sense(Transfer& data);
    Outcome reserve_or_release(Transfer& data);
    Outcome read_buffered_log(Transfer& data);
    Outcome diagnostic_load(Transfer& data);
    Outcome diagnostic_write(Transfer& data);
    Outcome read_diagnostic_status(Transfer& data);
    void move_to(TrackAddress address);
    void lose_orientation();
    unsigned space_before(std::size_t record);

    // drive_domain.cpp
    Outcome define_extent(Transfer& data);
    Outcome locate_record(Transfer& data);
    void orient(Byte orientation, std::span<const Byte> identifier);
    void require_in_extent(TrackAddress address) const;
    [[nodiscard]] bool domain_admits(Byte code) const;
    Outcome execute_in_domain(Command command, Transfer& data);
    Outcome update_in_domain(Area first, Transfer& data);
    Outcome format_next_track(Transfer& data);
    Outcome read_track(Transfer& data);

    // drive_identity.cpp
    Outcome sense_identity(Transfer& data);
    Outcome read_characteristics(Transfer& data);
    Outcome read_configuration(Transfer& data);
    Outcome sense_subsystem_status(Transfer& data);
    Outcome sense_path_group(Transfer& data);
    Outcome set_path_group(Transfer& data);

    // drive_reads.cpp
    void next_head(Byte restart_command = 0);
    void pass_index();
    void pass_home_address();
    void pass_count(bool takes_record_zero);
    void approach(Area area);
    void pass_data();
    bool next_segment(Byte restart_command);
    Outcome read_home_address(Transfer& data);
    Outcome read_record_zero(Transfer& data);
    Outcome read_count(Transfer& data);
    Outcome read_from(Area first, Transfer& data);
    Outcome read_multiple(Transfer& data);
    Outcome read_ipl(Transfer& data);
    Outcome send_record(Area first, Transfer& data);
    Outcome search_home_address(Transfer& data);
    Outcome search_identifier(Byte code, Transfer& data);
    Outcome search_key(Byte code, Transfer& data);
    Outcome scan(Byte code, Transfer& data);
    Outcome search(Byte code, std::span<const Byte> area, Step found, Transfer& data);

    // drive_writes.cpp
    void require_write(bool mask_permits, bool in_sequence) const;
    void require_formatting() const;
    std::span<const Byte> receive_padded(std::size_t length, Transfer& data);
    bool fits(std::size_t record, const Count& count);
    Outcome overrun(std::size_t record, const Count& count, Transfer& data);
    Outcome write_home_address(Transfer& data);
    Outcome write_record_zero(Transfer& data);
    Outcome write_count_key_data(bool overflows, Transfer& data);
    Outcome format(std::size_t record, bool overflows, Transfer& data);
    Outcome erase(Transfer& data);
    Outcome update_from(Area first, Transfer& data);

    const DiskType* type_;
    IoAddress address_;
    Site& site_;
    std::optional<Volume> volume_;

    TrackAddress position_;
    Area passed_ = Area::index;
    std::size_t record_ = 0;  ///< Whose count, key or data that was
    bool misspaced_ = false;  ///< Space Count gave it the wrong lengths

    Chain chain_;
    Step previous_ = Step::none;
    bool multitrack_ = false;

    std::optional<UnitCheck> check_;
    std::array<Byte, 11> path_group_{};  ///< Zeros until a system sets it
    Usage usage_;
    std::string last_complaint_;
    std::vector<Byte> buffer_;
};

}  // namespace jit360::devices::ckd
