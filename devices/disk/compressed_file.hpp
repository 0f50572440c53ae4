// One CCKD file, base or shadow: two levels of tables that lead to packed tracks.
//
// Nothing that the tables lead to is ever overwritten. A track goes to free space, and then one
// write within a page makes a table point at it, so the file is sound at every moment. Free space
// is worked out from the tables; the file's own list is only written, for Hercules.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "devices/disk/compressed_layout.hpp"
#include "devices/disk/free_space.hpp"

namespace jit360::devices::ckd {

class CompressedFile {
public:
    /// The tracks that take no space, by their codes in the tables.
    enum class NullTrack : Byte { end_of_file = 0, empty = 1, pages = 2 };

    /// Writes the headers of a file that has no tracks yet.
    static void initialize(HostFile& file, FileKind kind, const Geometry& geometry,
                           Compression compression, OffsetWidth width = OffsetWidth::bits32);
    /// `file` must outlive this.
    explicit CompressedFile(HostFile& file);

    [[nodiscard]] FileKind kind() const { return kind_; }
    [[nodiscard]] OffsetWidth width() const { return layout_.width; }
    [[nodiscard]] const Geometry& geometry() const { return geometry_; }
    [[nodiscard]] Compression compression() const { return Compression{header_.compression}; }

    /// Nothing if this is a shadow file that leaves the track to the files below it.
    [[nodiscard]] std::optional<Track> read(TrackAddress address) const;
    void write(const Track& track, Compression compression);
    /// Shortens the file, lists its free space and marks it as closed, if it has been written.
    void close();

private:
    using Entry = TableEntry;

    struct Table {
        std::uint64_t offset = 0;
        std::vector<Entry> entries;  ///< None unless the table is in the file
    };

    /// A table or a track, where it lies.
    struct Piece {
        std::uint64_t offset;
        std::uint64_t size;
        unsigned number;
        bool is_table;
    };

    [[nodiscard]] unsigned table_size() const;
    void read_tables();
    void find_free_space();
    [[nodiscard]] std::vector<Piece> pieces() const;
    [[nodiscard]] Entry entry(unsigned track) const;
    [[nodiscard]] Track null_track(TrackAddress address, unsigned code) const;

    void mark_open();
    std::uint64_t place(std::span<const Byte> bytes);
    void place_track(unsigned track, std::span<const Byte> packed);
    void set_entry(unsigned track, Entry entry);
    void place_table(unsigned number, std::vector<Entry> entries);
    void compact();
    void list_free_space();

    HostFile& file_;
    FileKind kind_;
    Geometry geometry_;
    CompressedLayout layout_;
    CompressedHeader header_;
    std::vector<Table> tables_;
    FreeSpace free_;
    bool written_ = false;
};

}  // namespace jit360::devices::ckd
