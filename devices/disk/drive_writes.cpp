// The write commands. Each is in the image file before it ends.
#include <algorithm>
#include <utility>

#include "devices/disk/drive.hpp"

namespace jit360::devices::ckd {
namespace {

constexpr Byte write_data_command = 0x05;

}  // namespace

void Drive::require_write(bool mask_permits, bool in_sequence) const {
    require(mask_permits, Fault::write_masked);
    require(in_sequence && !chain_.spaced, Fault::invalid_sequence);
    require(volume_->writable(), Fault::write_inhibited);
}

void Drive::require_formatting() const {
    require_write(chain_.writes == Writes::records || chain_.writes == Writes::all,
                  previous_ == Step::formatted || previous_ == Step::found_identifier ||
                      previous_ == Step::found_key || previous_ == Step::passed_found_record);
}

/// When the channel has no more, the control unit writes zeros.
std::span<const Byte> Drive::receive_padded(std::size_t length, Transfer& data) {
    buffer_.assign(length, 0);
    if (length != 0) data.receive(buffer_);
    return buffer_;
}

/// It erases the track. An image has no place for another address than the track's own, and no
/// defects to flag or skip.
Outcome Drive::write_home_address(Transfer& data) {
    require_write(chain_.writes == Writes::all, true);
    const std::size_t skip_displacements = type_->number == 0x3340   ? 2
                                           : type_->number == 0x3350 ? 6
                                                                     : 0;
    buffer_.resize(skip_displacements + Track::home_address_size);
    data.receive_up_to(buffer_);
    Track blank(position_, volume_->geometry().track_size);
    blank.erase(0);
    volume_->replace(std::move(blank));
    passed_ = Area::home_address;
    chain_.oriented = true;
    chain_.index_points = 0;
    chain_.step = Step::wrote_home_address;
    return Outcome::done();
}

Outcome Drive::write_record_zero(Transfer& data) {
    require_write(chain_.writes == Writes::all,
                  previous_ == Step::wrote_home_address || previous_ == Step::found_home_address);
    return format(0, false, data);
}

Outcome Drive::write_count_key_data(bool overflows, Transfer& data) {
    require_formatting();
    return format(record_ + 1, overflows, data);
}

/// From the 3350 on, Hercules' dasdload understates the gaps in the VTOC, so programs overfill its
/// volumes.
bool Drive::fits(std::size_t record, const Count& count) {
    const bool lenient = type_->number >= 0x3350 && !volume_->options().strict;
    return track().has_room(record, count) &&
           (lenient || type_->fits(space_before(record), count.key_length, count.data_length));
}

// A real drive takes data until it meets index, and has by then written over what was there.
// BSAM finds the room left on a track from the residual count of an Erase that is too long.
Outcome Drive::overrun(std::size_t record, const Count& count, Transfer& data) {
    const int room = type_->room(space_before(record), count.key_length != 0);
    receive_padded(std::min<std::size_t>(std::max(room, 0), count.key_and_data_length()), data);
    volume_->commit(position_, track().erase(record));
    return fail({{Fault::track_overrun}});
}

Outcome Drive::format(std::size_t record, bool overflows, Transfer& data) {
    const Count count = Count::load(receive_padded(Count::size, data).data());
    if (!fits(record, count)) return overrun(record, count, data);
    const auto rest = receive_padded(count.key_and_data_length(), data);
    volume_->commit(position_, track().format(record, count, rest, overflows));
    record_ = record;
    misspaced_ = false;
    pass_data();
    chain_.step = Step::formatted;
    return Outcome::done();
}

/// It takes a record from the channel as a write does, but writes none.
Outcome Drive::erase(Transfer& data) {
    require_formatting();
    const Count count = Count::load(receive_padded(Count::size, data).data());
    if (!fits(record_ + 1, count)) return overrun(record_ + 1, count, data);
    receive_padded(count.key_and_data_length(), data);
    volume_->commit(position_, track().erase(record_ + 1));
    pass_data();
    chain_.step = Step::erased;
    return Outcome::done();
}

Outcome Drive::update_from(Area first, Transfer& data) {
    require_write(chain_.writes != Writes::none,
                  previous_ == Step::found_identifier ||
                      (previous_ == Step::found_key && first == Area::data));
    const Count count = track().count(record_);
    const auto update = [&](std::size_t length) {
        if (length == 0) return;
        volume_->commit(position_, track().update(record_, receive_padded(length, data)));
    };
    pass_data();
    update(first == Area::key ? count.key_and_data_length() : count.data_length);
    chain_.step = Step::passed_found_record;
    if (count.data_length == 0) return Outcome::done(UnitStatus::unit_exception);
    while (next_segment(write_data_command)) update(track().count(record_).data_length);
    return Outcome::done();
}

}  // namespace jit360::devices::ckd
