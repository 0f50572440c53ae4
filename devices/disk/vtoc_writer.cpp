#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <stdexcept>
#include <string_view>

#include "arch/big_endian.hpp"
#include "arch/ebcdic.hpp"
#include "devices/disk/dscb.hpp"
#include "devices/disk/vtoc.hpp"

namespace jit360::devices::ckd {
namespace {

using Dscb = std::array<Byte, dscb::size>;

constexpr TrackAddress vtoc_start{0, 1};

std::vector<Byte> encode(std::string_view text) {
    std::vector<Byte> bytes;
    for (const char c : text) bytes.push_back(*to_ebcdic(std::toupper(static_cast<Byte>(c))));
    return bytes;
}

void store_halfword(Byte* bytes, unsigned value) {
    store_big_endian(bytes, static_cast<std::uint16_t>(value));
}

unsigned dscbs_per_track(const DiskType& type) {
    return type.records_per_track(dscb::key_size, dscb::data_size);
}

unsigned primary_tracks(const Geometry& geometry) {
    return std::min(geometry.cylinders, geometry.type->primary_cylinders) * geometry.type->heads;
}

void check_field(const std::string& text, std::size_t width, const char* name) {
    if (text.size() > width ||
        !std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; })) {
        throw std::invalid_argument(
            fmt::format("the {} must be at most {} printable ASCII characters", name, width));
    }
}

void check(const NewVolume& volume) {
    check_field(volume.serial, label::serial_size, "volume serial");
    check_field(volume.owner, label::owner_size, "owner");
    if (volume.serial.empty() && (volume.vtoc_tracks != 0 || !volume.owner.empty())) {
        throw std::invalid_argument("an owner or a VTOC needs a volume serial");
    }
    const unsigned most = std::min(primary_tracks(volume.geometry) - 1,
                                   0xFFFF / dscbs_per_track(*volume.geometry.type));
    if (volume.vtoc_tracks > most) {
        throw std::invalid_argument(fmt::format("the VTOC can have at most {} tracks", most));
    }
}

void add_label(Track& track, const NewVolume& volume) {
    // A disabled wait, and a No Operation to end the channel program that loads it.
    const std::array<Byte, 24> ipl{0, 6, 0, 0, 0, 0, 0, 0x0F, 3, 0, 0, 0, 0, 0, 0, 1};
    track.append(encode("IPL1"), ipl);
    track.append(encode("IPL2"), std::array<Byte, 144>{});

    std::vector<Byte> text = encode("VOL1" + volume.serial);
    text.resize(label::size, ebcdic_blank);
    text[label::security] = *to_ebcdic('0');

    vtoc_start.store(&text[label::vtoc]);
    text[label::vtoc + 4] = 1;
    std::ranges::copy(encode(volume.owner), &text[label::owner]);
    track.append(encode("VOL1"), text);
}

void describe_device(Dscb& block, const Geometry& geometry) {
    constexpr Byte tolerance_applies = 0x01;
    constexpr Byte halfword_overhead = 0x08;
    const DiskType& type = *geometry.type;
    const TrackFormula& formula = type.formula;
    store_halfword(&block[format4::device_size], geometry.cylinders);
    store_halfword(&block[format4::device_size + 2], type.heads);
    store_halfword(&block[format4::track_length], formula.capacity);
    if (formula.has_cells()) {
        // These fields cannot hold such a formula; the flags say that the system must know it.
        block[format4::flags] = formula.subblock == 0 ? 0x20 : 0x30;
    } else {
        const bool wide = formula.overhead > 0xFF;
        store_halfword(&block[format4::overhead],
                       wide ? formula.overhead : formula.overhead << 8 | formula.last_overhead);
        block[format4::key_overhead] = static_cast<Byte>(formula.key_overhead);
        block[format4::flags] = wide ? halfword_overhead : tolerance_applies;
        store_halfword(&block[format4::tolerance], formula.tolerance);
    }
    block[format4::dscbs_per_track] = static_cast<Byte>(dscbs_per_track(type));
    block[format4::directory_blocks_per_track] = static_cast<Byte>(type.records_per_track(8, 256));
}

Dscb describe_vtoc(const NewVolume& volume) {
    const Geometry& geometry = volume.geometry;
    Dscb block{};
    std::fill_n(block.begin(), dscb::key_size, 0x04);
    block[dscb::format] = format4::code;
    vtoc_start.store(&block[format4::last_format1]);
    block[format4::last_format1 + 4] = 2;
    store_halfword(&block[format4::free_dscbs],
                   volume.vtoc_tracks * dscbs_per_track(*geometry.type) - 2);
    geometry.address_of(primary_tracks(geometry)).store(&block[format4::next_alternate]);
    store_halfword(&block[format4::free_alternates], geometry.tracks() - primary_tracks(geometry));
    block[format4::extent_count] = 1;
    describe_device(block, geometry);
    block[format4::extent] = 1;
    vtoc_start.store(&block[format4::extent + 2]);
    geometry.address_of(volume.vtoc_tracks).store(&block[format4::extent + 6]);
    return block;
}

Dscb describe_free_space(const NewVolume& volume) {
    Dscb block{0x05, 0x05, 0x05, 0x05};
    block[dscb::format] = format5::code;
    const unsigned first = volume.vtoc_tracks + 1;
    const unsigned tracks = primary_tracks(volume.geometry) - first;
    if (tracks == 0) return block;
    store_halfword(&block[format5::extents], first);
    store_halfword(&block[format5::extents + 2], tracks / volume.geometry.type->heads);
    block[format5::extents + 4] = static_cast<Byte>(tracks % volume.geometry.type->heads);
    return block;
}

void add_dscbs(Track& track, const NewVolume& volume) {
    const auto add = [&](const Dscb& block) {
        track.append(std::span(block).first(dscb::key_size),
                     std::span(block).last(dscb::data_size));
    };
    if (track.address() == vtoc_start) {
        add(describe_vtoc(volume));
        add(describe_free_space(volume));
    }
    while (track.records() <= dscbs_per_track(*volume.geometry.type)) add({});
}

}  // namespace

TrackFiller initializer(const NewVolume& volume) {
    check(volume);
    return [volume](Track& track) {
        const unsigned number = volume.geometry.number_of(track.address());
        if (volume.serial.empty() || number > volume.vtoc_tracks) return;
        (number == 0 ? add_label : add_dscbs)(track, volume);
    };
}

}  // namespace jit360::devices::ckd
