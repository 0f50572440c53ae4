#include "devices/disk/compressed_file.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "arch/big_endian.hpp"
#include "devices/disk/compression.hpp"
#include "devices/disk/formats.hpp"
#include "devices/disk/journal.hpp"

namespace jit360::devices::ckd {
namespace {

constexpr std::uint64_t header_at = DeviceHeader::size;
constexpr std::uint64_t directory_at = 1024;  // The offset of each table
constexpr unsigned table_entries = 256;
constexpr unsigned table_size = table_entries * 8;
/// As an offset: look in the file below this shadow file.
constexpr std::uint32_t below = 0xFFFF'FFFF;

// The header's options.
constexpr Byte exact_sizes = 0x01;
constexpr Byte big_endian = 0x02;
constexpr Byte written_since_check = 0x40;
constexpr Byte open = 0x80;  // Makes Hercules work the free space out again

template <typename T>
std::span<Byte> bytes_of(T& object) {
    return {reinterpret_cast<Byte*>(&object), sizeof object};
}

template <typename T>
std::span<Byte> bytes_of(std::vector<T>& objects) {
    return {reinterpret_cast<Byte*>(objects.data()), objects.size() * sizeof(T)};
}

unsigned tables_for(const Geometry& geometry) {
    return (geometry.tracks() + table_entries - 1) / table_entries;
}

}  // namespace

bool CompressedFile::Entry::takes_space() const {
    return offset != 0 && offset != below;
}

/// From the host's byte order to the file's, or back.
template <typename T>
T CompressedFile::ordered(T value) const {
    return (header_.options & big_endian) != 0 ? reverse_bytes(value) : value;
}

CompressedFile::Entry CompressedFile::ordered(Entry entry) const {
    return {ordered(entry.offset), ordered(entry.length), ordered(entry.size)};
}

void CompressedFile::initialize(HostFile& file, FileKind kind, const Geometry& geometry,
                                Compression compression) {
    std::vector<std::uint32_t> directory(tables_for(geometry),
                                         kind == FileKind::shadow ? below : 0);
    const auto size = static_cast<std::uint32_t>(directory_at + bytes_of(directory).size());
    Header header{.options = exact_sizes | written_since_check,
                  .tables = tables_for(geometry),
                  .table_entries = table_entries,
                  .size = size,
                  .used = size,
                  .cylinders = geometry.cylinders,
                  .null_track = static_cast<Byte>(NullTrack::empty),
                  .compression = static_cast<Byte>(compression)};
    DeviceHeader{kind, geometry.type, geometry.track_size}.write(file);
    file.write(header_at, bytes_of(header));
    file.write(directory_at, bytes_of(directory));
}

CompressedFile::CompressedFile(HostFile& file) : file_(file) {
    const DeviceHeader device = DeviceHeader::read(file);
    if (device.kind == FileKind::plain) throw file.damaged("is not a compressed image");
    file.read(header_at, bytes_of(header_));
    kind_ = device.kind;
    geometry_ = device.geometry(file, header_.cylinders);
    if (ordered(header_.tables) != tables_for(geometry_) ||
        ordered(header_.table_entries) != table_entries) {
        throw file.damaged("has tables that do not match its number of cylinders");
    }
    if (compression() > Compression::bzip2) throw file.damaged("has an unknown compression");
    read_tables();
    find_free_space();
}

void CompressedFile::read_tables() {
    std::vector<std::uint32_t> directory(tables_for(geometry_));
    file_.read(directory_at, bytes_of(directory));
    for (const std::uint32_t offset : directory) {
        Table& table = tables_.emplace_back(Table{ordered(offset), {}});
        if (table.offset == 0 || table.offset == below) continue;
        table.entries.resize(table_entries);
        file_.read(table.offset, bytes_of(table.entries));
        for (Entry& entry : table.entries) entry = ordered(entry);
    }
}

void CompressedFile::find_free_space() {
    free_.take(directory_at + tables_.size() * sizeof(std::uint32_t));
    for (const Piece& piece : pieces()) {
        const char* problem = nullptr;
        if (piece.offset < free_.end()) problem = " overlaps something else";
        if (piece.offset + piece.size > file_.size()) problem = " lies beyond the end of the file";
        if (!piece.is_table &&
            (entry(piece.number).length > piece.size || piece.size < Track::home_address_size)) {
            problem = " has an impossible length";
        }
        if (problem != nullptr) {
            throw file_.damaged((piece.is_table ? "table " : "track ") +
                                std::to_string(piece.number) + problem +
                                "; cckdcdsk may be able to repair the file");
        }
        free_.take_beyond(piece.offset, piece.size);
    }
}

/// In the order of the file.
std::vector<CompressedFile::Piece> CompressedFile::pieces() const {
    std::vector<Piece> result;
    for (unsigned number = 0; number < tables_.size(); ++number) {
        const Table& table = tables_[number];
        if (!table.entries.empty()) result.push_back({table.offset, table_size, number, true});
        unsigned track = number * table_entries;
        for (const Entry& entry : table.entries) {
            if (entry.takes_space()) result.push_back({entry.offset, entry.size, track, false});
            ++track;
        }
    }
    std::ranges::sort(result, {}, &Piece::offset);
    return result;
}

CompressedFile::Entry CompressedFile::entry(unsigned track) const {
    const Table& table = tables_[track / table_entries];
    if (!table.entries.empty()) return table.entries[track % table_entries];
    if (table.offset == below) return {below, 0xFFFF, 0xFFFF};
    return {0, header_.null_track, header_.null_track};
}

Track CompressedFile::null_track(TrackAddress address, unsigned code) const {
    Track track(address, geometry_.track_size);
    if (code == static_cast<unsigned>(NullTrack::end_of_file)) {
        track.append({}, {});
    } else if (code != static_cast<unsigned>(NullTrack::empty)) {
        throw file_.damaged("the track at " + to_string(address) + " is of an unknown null kind");
    }
    return track;
}

std::optional<Track> CompressedFile::read(TrackAddress address) const {
    const Entry found = entry(geometry_.number_of(address));
    if (found.offset == 0) return null_track(address, found.length);
    if (found.offset == below) {
        if (kind_ == FileKind::shadow) return std::nullopt;
        throw file_.damaged("the track at " + to_string(address) + " is missing");
    }
    std::vector<Byte> packed(found.length);
    file_.read(found.offset, packed);
    return parse_track(file_, address, unpack_track(packed, geometry_.track_size));
}

void CompressedFile::write(const Track& track, Compression compression) {
    mark_open();
    const unsigned number = geometry_.number_of(track.address());
    constexpr std::size_t longest_null_track = 37;
    for (const NullTrack kind : {NullTrack::empty, NullTrack::end_of_file}) {
        const auto code = static_cast<std::uint16_t>(kind);
        if (track.contents().size() <= longest_null_track &&
            std::ranges::equal(track.contents(), null_track(track.address(), code).contents())) {
            set_entry(number, {0, code, code});
            return;
        }
    }
    place_track(number, pack_track(track.contents(), compression));
}

void CompressedFile::mark_open() {
    if (written_) return;
    header_.options |= open | written_since_check;
    header_.first_hole = header_.free = header_.largest_hole = header_.holes = header_.slack = 0;
    file_.write(header_at, bytes_of(header_));
    written_ = true;
}

std::uint32_t CompressedFile::place(std::span<const Byte> bytes) {
    const std::uint64_t offset = free_.take(bytes.size());
    try {
        if (offset + bytes.size() >= std::numeric_limits<std::uint32_t>::max()) {
            throw FileError(FileError::Cause::no_space, file_.path(), "cannot grow beyond 4 GiB");
        }
        file_.write(offset, bytes);
    } catch (const FileError&) {
        free_.give(offset, bytes.size());
        throw;
    }
    return static_cast<std::uint32_t>(offset);
}

void CompressedFile::place_track(unsigned track, std::span<const Byte> packed) {
    const auto length = static_cast<std::uint16_t>(packed.size());
    const std::uint32_t offset = place(packed);
    try {
        set_entry(track, {offset, length, length});
    } catch (const FileError&) {
        free_.give(offset, length);
        throw;
    }
}

void CompressedFile::set_entry(unsigned track, Entry entry) {
    const Entry old = this->entry(track);
    Table& table = tables_[track / table_entries];
    const unsigned index = track % table_entries;
    const std::uint64_t offset = table.offset + index * sizeof entry;
    if (table.entries.empty() || crosses_pages(offset, sizeof entry)) {
        std::vector<Entry> entries = table.entries;
        entries.resize(table_entries, old);
        entries[index] = entry;
        place_table(track / table_entries, std::move(entries));
    } else {
        Entry stored = ordered(entry);
        file_.write(offset, bytes_of(stored));
        table.entries[index] = entry;
    }
    if (old.takes_space()) free_.give(old.offset, old.size);
}

void CompressedFile::place_table(unsigned number, std::vector<Entry> entries) {
    std::vector<Entry> stored = entries;
    for (Entry& entry : stored) entry = ordered(entry);
    const std::uint32_t offset = place(bytes_of(stored));
    try {
        std::uint32_t link = ordered(offset);
        file_.write(directory_at + number * sizeof link, bytes_of(link));
    } catch (const FileError&) {
        free_.give(offset, table_size);
        throw;
    }
    const Table old = std::exchange(tables_[number], {offset, std::move(entries)});
    if (!old.entries.empty()) free_.give(old.offset, table_size);
}

/// Moves what is last in the file into holes, for as long as it fits one.
void CompressedFile::compact() {
    std::vector<Piece> rest = pieces();
    std::ranges::make_heap(rest, {}, &Piece::offset);
    while (!rest.empty() && free_.find_hole(rest.front().size)) {
        std::ranges::pop_heap(rest, {}, &Piece::offset);
        Piece& last = rest.back();
        // A change to one of its entries moves a table, so the heap's place for it may be stale.
        if (last.offset + last.size != free_.end()) return;
        if (last.is_table) {
            place_table(last.number, tables_[last.number].entries);
            last.offset = tables_[last.number].offset;
        } else {
            std::vector<Byte> packed(entry(last.number).length);
            file_.read(last.offset, packed);
            place_track(last.number, packed);
            last = {entry(last.number).offset, packed.size(), last.number, false};
        }
        std::ranges::push_heap(rest, {}, &Piece::offset);
    }
}

/// Each hole starts with the offset of the next, and its own length.
void CompressedFile::list_free_space() {
    std::uint32_t next = 0;
    std::uint32_t holes = 0;
    std::uint32_t largest = 0;
    std::uint32_t total = 0;
    for (auto hole = free_.holes().end(); hole != free_.holes().begin();) {
        --hole;
        const auto length = static_cast<std::uint32_t>(hole->second);
        if (length < FreeSpace::least_hole) continue;
        std::array<std::uint32_t, 2> link{ordered(next), ordered(length)};
        file_.write(hole->first, bytes_of(link));
        next = static_cast<std::uint32_t>(hole->first);
        ++holes;
        largest = std::max(largest, length);
        total += length;
    }
    std::uint32_t slack = 0;
    for (const Table& table : tables_) {
        for (const Entry& entry : table.entries) {
            if (entry.takes_space()) slack += entry.size - entry.length;
        }
    }
    const auto size = static_cast<std::uint32_t>(free_.end());
    header_.size = ordered(size);
    header_.used = ordered(size - total - slack);
    header_.first_hole = ordered(next);
    header_.free = ordered(total + slack);
    header_.largest_hole = ordered(largest);
    header_.holes = ordered(holes);
    header_.slack = ordered(slack);
}

void CompressedFile::close() {
    if (!written_) return;
    try {
        compact();
    } catch (const FileError& error) {
        if (error.cause() != FileError::Cause::no_space) throw;
    }
    file_.resize(free_.end());
    list_free_space();
    header_.options &= static_cast<Byte>(~open);
    file_.write(header_at, bytes_of(header_));
    written_ = false;
}

}  // namespace jit360::devices::ckd
