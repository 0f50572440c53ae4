// The drive as a device: its commands by their codes, its unit checks, and its pack.
#include "devices/disk/drive.hpp"

#include <memory>
#include <utility>

namespace jit360::devices {
namespace ckd {
namespace {

constexpr Byte sense_command = 0x04;
constexpr Byte no_operation_command = 0x03;
constexpr Byte multitrack_bit = 0x80;

bool names_a_file(std::span<const std::string> arguments) {
    return !arguments.empty() && arguments.front() != "*";
}

}  // namespace

Drive::Drive(const DiskType& type, IoAddress address, Site& site)
    : type_(&type), address_(address), site_(site) {}

Outcome Drive::execute(Command command, Transfer& data) {
    if (!command.chained) chain_ = {};
    previous_ = std::exchange(chain_.step, Step::other);
    multitrack_ = (command.code & multitrack_bit) != 0;
    if (command.code == sense_command && !chain_.domain) return sense(data);
    if (command.code != no_operation_command) check_.reset();
    try {
        require(volume_.has_value(), Fault::not_ready);
        const Outcome outcome =
            chain_.domain ? execute_in_domain(command, data) : dispatch(command.code, data);
        const bool is_cut_short =
            chain_.domain && !command.will_chain && outcome.status == Outcome::ended;
        return is_cut_short ? fail({{Fault::incomplete_domain}}) : outcome;
    } catch (const Failure& failure) {
        return fail(failure);
    } catch (const FileError& error) {
        // Error recovery tries again and again.
        if (last_complaint_ != error.what()) site_.tell(address_, last_complaint_ = error.what());
        const bool damaged = error.cause() == FileError::Cause::damaged;
        return fail({{damaged ? Fault::data_check : Fault::equipment_check}});
    }
}

Outcome Drive::dispatch(Byte code, Transfer& data) {
    // clang-format off
    switch (code) {
        case 0x03: case 0x17: return no_operation();  // And Restore
        case 0x07: return seek(Seeks::all, data);
        case 0x0B: return seek(Seeks::cylinder, data);
        case 0x1B: return seek(Seeks::head, data);
        case 0x13: return recalibrate();
        case 0x1F: return set_file_mask(data);
        case 0x0F: return space_count(data);
        case 0x94: case 0xB4: return reserve_or_release(data);

        case 0x39: case 0xB9: return search_home_address(data);
        case 0x31: case 0x51: case 0x71:
        case 0xB1: case 0xD1: case 0xF1: return search_identifier(code, data);
        case 0x29: case 0x49: case 0x69:
        case 0xA9: case 0xC9: case 0xE9: return search_key(code, data);
        case 0x2D: case 0x4D: case 0x6D:  // Search Key and Data
        case 0xAD: case 0xCD: case 0xED:
        case 0x25: case 0x45: case 0x65: case 0x35: case 0x55: case 0x75:  // Continue Scan
        case 0xA5: case 0xC5: case 0xE5: case 0xB5: case 0xD5: case 0xF5: return scan(code, data);

        case 0x02: return read_ipl(data);
        case 0x1A: case 0x9A: return read_home_address(data);
        case 0x16: case 0x96: return read_record_zero(data);
        case 0x12: case 0x92: return read_count(data);
        case 0x1E: case 0x9E: return read_from(Area::count, data);
        case 0x0E: case 0x8E: return read_from(Area::key, data);
        case 0x06: case 0x86: return read_from(Area::data, data);

        case 0x19: return write_home_address(data);
        case 0x15: return write_record_zero(data);
        case 0x1D: return write_count_key_data(false, data);
        case 0x01: return write_count_key_data(true, data);
        case 0x11: return erase(data);
        case 0x0D: return update_from(Area::key, data);
        case 0x05: return update_from(Area::data, data);
        default: return dispatch_3830(code, data);
    }
    // clang-format on
}

Outcome Drive::dispatch_3830(Byte code, Transfer& data) {
    require(is_3830(), Fault::invalid_command);
    switch (code) {
        case 0x23: return set_sector(data);
        case 0x22: return read_sector(data);
        case 0x5E: return read_multiple(data);
        case 0xA4: return read_buffered_log(data);
        case 0xE4: return sense_identity(data);
        case 0x53: return diagnostic_load(data);
        case 0x73: return diagnostic_write(data);
        case 0x44: return read_diagnostic_status(data);
        case 0x14: return reserve_or_release(data);  // Unconditional Reserve
        default: return dispatch_3880(code, data);
    }
}

Outcome Drive::dispatch_3880(Byte code, Transfer& data) {
    require(type_->formula.has_cells(), Fault::invalid_command);
    switch (code) {
        case 0x63: return define_extent(data);
        case 0x47: return locate_record(data);
        case 0x64: return read_characteristics(data);
        case 0xFA: return read_configuration(data);
        case 0x54: return sense_subsystem_status(data);
        case 0x34: return sense_path_group(data);
        case 0xAF: return set_path_group(data);
        case 0x5B:
            return Outcome::immediate();  // Suspend Multipath Reconnection
        // These belong in a domain.
        case 0x85:
        case 0x8D:
        case 0x9D:
        case 0xDE: return fail({{Fault::invalid_sequence}, false});
        default: return fail({{Fault::invalid_command}, false});
    }
}

ControlUnit Drive::control_unit() const {
    const auto chosen = volume_ && is_3830() ? volume_->options().control_unit : std::nullopt;
    return chosen.value_or(type_->control_unit);
}

/// For what the control unit can check before it accepts the command.
void Drive::require(bool condition, Fault otherwise) {
    if (!condition) throw Failure{{otherwise}, false};
}

Outcome Drive::fail(const Failure& failure) {
    check_ = failure.check;
    chain_.step = Step::other;
    passed_ = Area::index;
    lose_orientation();
    return failure.begun ? Outcome::done(UnitStatus::unit_check) : Outcome::rejected();
}

DriveState Drive::state() const {
    return {type_, static_cast<unsigned>(address_), volume_.has_value(), position_, control_unit()};
}

UnitStatus Drive::test() {
    return volume_ ? UnitStatus::none : UnitStatus::unit_check;
}

void Drive::reset() {
    check_.reset();
    path_group_ = {};
    chain_ = {};
    passed_ = Area::index;
}

void Drive::load(const VolumeOptions& options) try {
    Volume volume(options);
    const DiskType& type = *volume.geometry().type;
    if (type.number != type_->number) {
        throw DeviceError(options.path + ": is a " + std::string(type.name) + ", not a " +
                          std::string(type_->name));
    }
    for (const std::string& note : volume.notes()) site_.tell(address_, note);
    if (!volume.writable() && !options.read_only) {
        site_.tell(address_, options.path + ": cannot be written, so the volume is read-only");
    }
    close();
    volume_.emplace(std::move(volume));
    type_ = &type;
    position_ = {};
    reset();
} catch (const FileError& error) {
    throw DeviceError(error.what());
}

void Drive::mount(std::span<const std::string> arguments) {
    if (!names_a_file(arguments)) {
        close();
        volume_.reset();
        return;
    }
    load(VolumeOptions::parse(arguments));
    raise(UnitStatus::device_end);
}

void Drive::change_shadows(ShadowChange change, bool forces) try {
    if (!volume_ || volume_->options().shadow.empty()) {
        throw DeviceError("it has no shadow files: the option sf= names them");
    }
    const VolumeOptions options = volume_->options();
    if (options.fake_writes) throw DeviceError("its writes are faked, and are in no file");
    volume_->close();
    volume_.reset();
    try {
        ckd::change_shadows(options.path, options.shadow, change, forces || !options.read_only);
    } catch (const FileError&) {
        volume_.emplace(options);
        throw;
    }
    volume_.emplace(options);
    // A chain that is under way must not rely on a record that has gone.
    if (change != ShadowChange::discard) return;
    chain_ = {};
    passed_ = Area::index;
} catch (const FileError& error) {
    throw DeviceError(error.what());
}

void Drive::close() try {
    if (volume_) volume_->close();
} catch (const FileError& error) {
    throw DeviceError(error.what());
}

std::string Drive::describe() const {
    return volume_ ? volume_->describe() : "no pack";
}

}  // namespace ckd

std::unique_ptr<Device> make_disk(const DeviceStatement& statement, Site& site) {
    const ckd::DiskType* type = ckd::find_disk_type(statement.type);
    if (type == nullptr) return nullptr;
    auto drive = std::make_unique<ckd::Drive>(*type, statement.address, site);
    if (ckd::names_a_file(statement.arguments)) {
        auto options = ckd::VolumeOptions::parse(statement.arguments);
        options.path = statement.path(options.path);
        if (!options.shadow.empty()) options.shadow = statement.path(options.shadow);
        drive->load(options);
    }
    return drive;
}

}  // namespace jit360::devices
