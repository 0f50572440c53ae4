#include <initializer_list>
#include <utility>

#include "arch/big_endian.hpp"
#include "arch/ebcdic.hpp"
#include "devices/disk/dscb.hpp"
#include "devices/disk/vtoc.hpp"
#include "support/strings.hpp"

namespace jit360::devices::ckd {
namespace {

using Bytes = std::span<const Byte>;

std::string decode(Bytes bytes) {
    std::string text;
    for (const Byte code : bytes) {
        const char32_t c = from_ebcdic(code);
        text += c >= ' ' && c <= '~' ? static_cast<char>(c) : '?';
    }
    erase_trailing_blanks(text);
    return text;
}

std::string names_of(Byte bits, std::initializer_list<std::pair<Byte, const char*>> names) {
    std::string text;
    for (const auto& [mask, name] : names) {
        if ((bits & mask) != mask) continue;
        text += name;
        bits &= static_cast<Byte>(~mask);
    }
    return text;
}

Extent extent_at(const Byte* bytes) {
    return {TrackAddress::load(bytes + 2), TrackAddress::load(bytes + 6)};
}

void add_extents(DataSet& data_set, Bytes block, std::size_t offset, unsigned count) {
    for (; count != 0; --count, offset += dscb::extent_size) {
        if (block[offset] != 0) data_set.extents.push_back(extent_at(&block[offset]));
    }
}

/// The DSCB at the address CCHHR, or nothing if there is none.
std::vector<Byte> find_dscb(Image& image, const Byte* address) {
    if (!image.geometry().contains(TrackAddress::load(address))) return {};
    const Track track = image.read(TrackAddress::load(address));
    for (std::size_t record = 1; record < track.records(); ++record) {
        const Bytes block = track.key_and_data(record);
        if (track.count(record).record == address[4] && block.size() == dscb::size) {
            return {block.begin(), block.end()};
        }
    }
    return {};
}

DataSet read_data_set(Image& image, Bytes block) {
    constexpr Byte vsam = 0x08;
    const auto halfword = [&](std::size_t at) {
        return load_big_endian<std::uint16_t>(&block[at]);
    };
    DataSet data_set{
        decode(block.first(dscb::key_size)),
        block[format1::organization + 1] == vsam
            ? "VS"
            : names_of(block[format1::organization],
                       {{0x80, "IS"}, {0x40, "PS"}, {0x20, "DA"}, {0x02, "PO"}, {0x01, "U"}}),
        names_of(block[format1::record_format], {{0xC0, "U"},
                                                 {0x80, "F"},
                                                 {0x40, "V"},
                                                 {0x10, "B"},
                                                 {0x08, "S"},
                                                 {0x20, "T"},
                                                 {0x04, "A"},
                                                 {0x02, "M"}}),
        halfword(format1::record_length),
        halfword(format1::block_size),
        block[format1::key_length],
        1900U + block[format1::created],
        halfword(format1::created + 1),
        {}};
    add_extents(data_set, block, format1::extents, 3);

    // A format 2 may come before the format 3s, and a damaged chain may have no end.
    constexpr unsigned longest_chain = 12;
    std::vector<Byte> more(block.begin(), block.end());
    for (unsigned link = 0; link < longest_chain && more[dscb::next + 4] != 0; ++link) {
        more = find_dscb(image, &more[dscb::next]);
        if (more.empty()) break;
        if (more[dscb::format] != format3::code) continue;
        add_extents(data_set, more, format3::key_extents, 4);
        add_extents(data_set, more, format3::data_extents, 9);
    }
    return data_set;
}

void read_vtoc(Image& image, const Byte* address, VolumeContents& contents) {
    const std::vector<Byte> first = find_dscb(image, address);
    if (first.empty() || first[dscb::format] != format4::code) return;
    const Geometry& geometry = image.geometry();
    const Extent vtoc = contents.vtoc.emplace(extent_at(&first[format4::extent]));
    if (!geometry.contains(vtoc.first) || !geometry.contains(vtoc.last)) {
        contents.damage = "the VTOC lies outside the volume";
        return;
    }
    for (unsigned at = geometry.number_of(vtoc.first); at <= geometry.number_of(vtoc.last); ++at) {
        const Track track = image.read(geometry.address_of(at));
        for (std::size_t record = 1; record < track.records(); ++record) {
            const Bytes block = track.key_and_data(record);
            if (block.size() == dscb::size && block[dscb::format] == format1::code) {
                contents.data_sets.push_back(read_data_set(image, block));
            }
        }
    }
}

}  // namespace

VolumeContents read_contents(Image& image) {
    VolumeContents contents;
    try {
        const Track track = image.read({});
        for (std::size_t record = 1; record < track.records() && !contents.serial; ++record) {
            const Bytes text = track.data(record);
            if (decode(track.key(record)) != "VOL1" || text.size() < label::size) continue;
            contents.serial = decode(text.subspan(label::serial, label::serial_size));
            contents.owner = decode(text.subspan(label::owner, label::owner_size));
            read_vtoc(image, &text[label::vtoc], contents);
        }
    } catch (const FileError& error) {
        contents.damage = error.what();
    }
    return contents;
}

}  // namespace jit360::devices::ckd
