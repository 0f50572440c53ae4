// Making a tape drive, and changing its reels.

#include <array>
#include <utility>

#include "devices/tape/tape_drive.hpp"

namespace jit360::devices {

TapeDrive::TapeDrive(Model model, const DeviceStatement& statement, Site& site)
    : model_(model), address_(statement.address), site_(site) {
    ReelList list = parse_reels(statement.arguments, statement.folder);
    seven_track_ = list.seven_track;
    for (const std::string& note : list.notes) site_.tell(address_, note);
    if (list.reels.empty()) return;
    const Reel& reel = list.reels.front();
    try {
        load(reel);
    } catch (const FileError& error) {
        // Configurations often name scratch tapes that no job has written yet.
        if (error.cause() != FileError::Cause::missing || reel.read_only) throw;
        site_.tell(address_, reel.path + ": does not exist; writing to the tape will create it");
        reel_ = reel;
    }
    list.reels.pop_front();
    next_reels_ = std::move(list.reels);
}

void TapeDrive::mount(std::span<const std::string> arguments) {
    try {
        ReelList list = parse_reels(arguments, "");
        for (const std::string& note : list.notes) site_.tell(address_, note);
        if (list.reels.empty()) {
            unload();
        } else {
            const Reel& reel = list.reels.front();
            if (image_ && image_->file().is(reel.path)) {
                reload(reel);
            } else {
                load(reel);
            }
            list.reels.pop_front();
            raise(UnitStatus::device_end);
        }
        seven_track_ = seven_track_ || list.seven_track;
        next_reels_ = std::move(list.reels);
    } catch (const FileError& error) {
        throw DeviceError(error.what());
    }
}

void TapeDrive::load(const Reel& reel) {
    TapeImage image = reel.open();
    unload();
    image_.emplace(std::move(image));
    if (image_->file().lacks_lock()) site_.tell(address_, image_->file().lock_warning());
    reel_ = reel;
    seven_track_ = seven_track_ || reel.seven_track;
}

/// The drive's own lock is in the way of mounting the same file again.
void TapeDrive::reload(const Reel& reel) {
    const Reel old = *reel_;
    const std::size_t position = image_->records_passed();
    unload();
    try {
        load(reel);
    } catch (const FileError&) {
        load(old);
        for (std::size_t count = 0; count < position; ++count) image_->space();
        throw;
    }
}

void TapeDrive::load_next() {
    if (next_reels_.empty()) return;
    try {
        load(next_reels_.front());
        raise(UnitStatus::device_end);
    } catch (const FileError& error) {
        site_.tell(address_, error.what());
    }
    next_reels_.pop_front();
}

void TapeDrive::unload() {
    image_.reset();
    reel_.reset();
    imagined_marks_ = 0;
    writing_ = false;
    backward_ = false;
    warned_of_long_block_ = false;
    density_code_ = 0;
}

std::string TapeDrive::describe() const {
    if (!is_ready()) return "no tape";
    if (!image_) return reel_->path + " (not yet written)";
    const std::string position =
        is_at_load_point() ? "at load point"
                           : "after " + std::to_string(image_->records_passed()) + " records";
    return reel_->path + " (" + std::string(name_of(image_->format())) +
           (is_protected() ? ", read-only, " : ", ") + position + ')';
}

std::unique_ptr<Device> make_tape(const DeviceStatement& statement, Site& site) {
    using enum TapeDrive::Model;
    constexpr std::array<std::pair<std::string_view, TapeDrive::Model>, 10> types{{
        {"2400", ibm2400},
        {"2401", ibm2400},
        {"2402", ibm2400},
        {"2403", ibm2400},
        {"2404", ibm2400},
        {"2415", ibm2400},
        {"2420", ibm2400},
        {"3410", ibm3410},
        {"3411", ibm3410},
        {"3420", ibm3420},
    }};
    try {
        for (const auto& [type, model] : types) {
            if (type == statement.type) return std::make_unique<TapeDrive>(model, statement, site);
        }
    } catch (const FileError& error) {
        throw DeviceError(error.what());
    }
    return nullptr;
}

}  // namespace jit360::devices
