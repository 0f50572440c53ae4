// Control, sense and diagnostic commands.
#include <array>
#include <utility>

#include "arch/big_endian.hpp"
#include "devices/disk/drive.hpp"

namespace jit360::devices::ckd {
namespace {

constexpr std::size_t diagnostic_block = 512;
constexpr std::size_t diagnostic_result = 16;

}  // namespace

/// The pack stays where it is, but the control unit must find an address mark again.
void Drive::lose_orientation() {
    chain_.oriented = false;
    chain_.index_points = 0;
}

void Drive::move_to(TrackAddress address) {
    if (address.cylinder != position_.cylinder) ++usage_.seeks;
    position_ = address;
    passed_ = Area::index;
    lose_orientation();
}

unsigned Drive::space_before(std::size_t record) {
    const Track& current = track();
    unsigned used = 0;
    for (std::size_t earlier = 0; earlier < record; ++earlier) {
        const Count count = current.count(earlier);
        used += type_->space(count.key_length, count.data_length);
    }
    return used;
}

Outcome Drive::no_operation() {
    lose_orientation();
    return Outcome::immediate();
}

Outcome Drive::seek(Seeks kind, Transfer& data) {
    require(chain_.seeks <= kind, Fault::seek_masked);
    std::array<Byte, 6> argument{};
    if (data.receive(argument) < argument.size()) return fail({{Fault::short_seek_address}});
    TrackAddress address = TrackAddress::load(&argument[2]);
    if (kind == Seeks::head) address.cylinder = position_.cylinder;
    if (argument[0] != 0 || argument[1] != 0 || !volume_->geometry().contains(address)) {
        return fail({{Fault::invalid_seek_address}});
    }
    require_in_extent(address);
    move_to(address);
    return Outcome::done();
}

Outcome Drive::recalibrate() {
    require(chain_.seeks == Seeks::all, Fault::seek_masked);
    require_in_extent({});
    move_to({});
    return Outcome::immediate();
}

Outcome Drive::set_file_mask(Transfer& data) {
    require(!chain_.has_file_mask, Fault::invalid_sequence);
    Byte mask = 0;
    data.receive({&mask, 1});
    take_file_mask(mask);
    return Outcome::done();
}

void Drive::take_file_mask(Byte mask) {
    const Byte reserved = type_->formula.has_cells() ? 0x20 : is_3830() ? 0x22 : 0x27;
    if ((mask & reserved) != 0) throw Failure{{Fault::invalid_argument}};
    chain_.writes = static_cast<Writes>(mask >> 6);
    chain_.seeks = static_cast<Seeks>(mask >> 3 & 3);
    chain_.permits_diagnostics = (mask & 0x04) != 0;
    chain_.has_file_mask = true;
    lose_orientation();
}

/// Passes a count without reading it, and takes the key and data lengths from the program.
Outcome Drive::space_count(Transfer& data) {
    require(previous_ != Step::formatted && previous_ != Step::erased &&
                previous_ != Step::wrote_home_address,
            Fault::invalid_sequence);
    std::array<Byte, 3> lengths{};
    data.receive(lengths);
    if (!chain_.oriented) passed_ = Area::index;
    chain_.index_points = 0;
    pass_count(true);
    const Count count = track().count(record_);
    misspaced_ = count.key_length != lengths[0] ||
                 count.data_length != load_big_endian<std::uint16_t>(&lengths[1]);
    chain_.spaced = true;
    return Outcome::done();
}

Outcome Drive::set_sector(Transfer& data) {
    constexpr Byte any_sector = 0xFF;
    Byte sector = 0;
    data.receive({&sector, 1});
    lose_orientation();
    if (sector == any_sector) return Outcome::done();
    // MVS 3.8 was taught the later disks under Hercules, where a wrong sector does no harm.
    if (type_->formula.has_cells() && !volume_->options().strict) sector = 0;
    if (sector >= type_->sectors) return fail({{Fault::invalid_argument}});
    passed_ = Area::index;
    if (sector == 0) return Outcome::done();
    const Track& current = track();
    unsigned used = 0;
    for (std::size_t next = 0; next < current.records() && type_->sector(used) < sector; ++next) {
        const Count count = current.count(next);
        used += type_->space(count.key_length, count.data_length);
        record_ = next;
        passed_ = Area::data;
    }
    return Outcome::done();
}

Outcome Drive::read_sector(Transfer& data) {
    const Byte sector = passed_ < Area::count ? 0 : type_->sector(space_before(record_));
    data.send({&sector, 1});
    lose_orientation();
    return Outcome::done();
}

Outcome Drive::sense(Transfer& data) {
    data.send(sense_bytes(state(), std::exchange(check_, std::nullopt)));
    lose_orientation();
    return Outcome::done();
}

/// There is no other channel to keep out, so what remains of them is the sense data.
Outcome Drive::reserve_or_release(Transfer& data) {
    require(is_3830() ? previous_ == Step::none : !chain_.has_file_mask, Fault::invalid_sequence);
    return sense(data);
}

Outcome Drive::read_buffered_log(Transfer& data) {
    data.send(usage_bytes(state(), std::exchange(usage_, {})));
    lose_orientation();
    return Outcome::done();
}

// The control unit has no microprograms to load or run: its blocks are zero, and its tests pass.

Outcome Drive::diagnostic_load(Transfer& data) {
    receive_padded(1, data);
    chain_.step = Step::diagnostic_load;
    return Outcome::done();
}

Outcome Drive::diagnostic_write(Transfer& data) {
    require(chain_.permits_diagnostics, Fault::write_masked);
    buffer_.resize(diagnostic_block);
    data.receive_up_to(buffer_);
    return Outcome::done();
}

Outcome Drive::read_diagnostic_status(Transfer& data) {
    buffer_.assign(previous_ == Step::diagnostic_load ? diagnostic_block : diagnostic_result, 0);
    data.send(buffer_);
    return Outcome::done();
}

}  // namespace jit360::devices::ckd
