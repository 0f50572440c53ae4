// A library as IEBCOPY unloads it: two records that describe the data set, and then its directory
// and members, each block behind the address that it had on the disk.
#include <limits>

#include "arch/big_endian.hpp"
#include "hosted/library/containers.hpp"

namespace jit360::hosted {
namespace {

// In the first record.
namespace copyr1 {
constexpr std::uint32_t identifier = 0xCA6D0F;
constexpr std::size_t blksize = 6;
constexpr std::size_t lrecl = 8;
constexpr std::size_t recfm = 10;
constexpr std::size_t key_length = 11;
constexpr std::size_t tracks_per_cylinder = 26;
constexpr std::size_t size = 28;
}  // namespace copyr1

// In the second, which has 16 bytes for each extent behind as many for itself.
namespace copyr2 {
constexpr std::size_t extent_size = 16;
constexpr std::size_t first_track = 6;
constexpr std::size_t track_count = 14;
}  // namespace copyr2

// Ahead of each block: flags, MBBCCHHR, and the lengths of the key and the data.
namespace unloaded_block {
constexpr std::size_t track = 4;
constexpr std::size_t record = 8;
constexpr std::size_t key_length = 9;
constexpr std::size_t data_length = 10;
constexpr std::size_t header_size = 12;
}  // namespace unloaded_block

class UnloadReader {
public:
    UnloadReader(const Record& first, const Record& extents)
        : extents_(extents), heads_(halfword(&first[copyr1::tracks_per_cylinder])) {
        data_.is_partitioned = true;
        data_.format = {first[copyr1::recfm], halfword(&first[copyr1::lrecl]),
                        halfword(&first[copyr1::blksize])};
        data_.key_length = first[copyr1::key_length];
    }

    void read(std::span<const Byte> record) {
        using unloaded_block::header_size;
        while (record.size() >= header_size) {
            const std::size_t keys = record[unloaded_block::key_length];
            const std::size_t length = halfword(&record[unloaded_block::data_length]);
            if (header_size + keys + length > record.size()) {
                throw DamagedData("a block of the unloaded library is cut short");
            }
            const auto key = record.subspan(header_size, keys);
            const auto data = record.subspan(header_size + keys, length);
            if (in_directory_) {
                in_directory_ = !data.empty() && data_.read_directory_block(data);
                if (!in_directory_) return;
            } else if (record[unloaded_block::record] != 0) {
                // The records before it on its track take memory even if they are missing.
                check_container_size(size_ += record[unloaded_block::record] * sizeof(Block) / 8);
                data_.place(address_of(record.data()),
                            {{data.begin(), data.end()}, {key.begin(), key.end()}});
            }
            record = record.subspan(header_size + keys + length);
        }
    }

    StoredDataSet finish() && {
        if (in_directory_) throw DamagedData("the unloaded library ends within its directory");
        for (const auto& [name, member] : data_.directory) {
            if (data_.find(member.first) == nullptr) {
                throw DamagedData("the unloaded library ends before its member " + name);
            }
        }
        return std::move(data_);
    }

private:
    static std::uint16_t halfword(const Byte* at) { return load_big_endian<std::uint16_t>(at); }
    [[nodiscard]] std::int64_t track_number(const Byte* cchh) const {
        return std::int64_t{halfword(cchh)} * heads_ + halfword(cchh + 2);
    }

    /// The header has the number of the extent too, but that of a note list is not set.
    [[nodiscard]] Ttr address_of(const Byte* header) const {
        const std::int64_t track = track_number(header + unloaded_block::track);
        std::int64_t before = 0;
        for (std::size_t at = copyr2::extent_size; at + copyr2::extent_size <= extents_.size();
             at += copyr2::extent_size) {
            const std::int64_t offset = track - track_number(&extents_[at + copyr2::first_track]);
            const std::int64_t count = halfword(&extents_[at + copyr2::track_count]);
            if (offset >= 0 && offset < count &&
                before + offset <= std::numeric_limits<std::uint16_t>::max()) {
                return {static_cast<std::uint16_t>(before + offset),
                        header[unloaded_block::record]};
            }
            before += count;
        }
        throw DamagedData("a block of the unloaded library lies in no extent");
    }

    const Record& extents_;
    unsigned heads_;
    StoredDataSet data_;
    bool in_directory_ = true;
    std::size_t size_ = 0;
};

}  // namespace

bool begins_unload(std::span<const Byte> record) {
    return record.size() >= copyr1::size &&
           (load_big_endian<std::uint32_t>(record.data()) & Address::mask) == copyr1::identifier;
}

StoredDataSet read_unload(std::span<const Record> records) {
    if (records.size() < 2 || !begins_unload(records[0])) {
        throw DamagedData("the unloaded library lacks the two records that describe it");
    }
    UnloadReader reader(records[0], records[1]);
    for (const Record& record : records.subspan(2)) reader.read(record);
    return std::move(reader).finish();
}

}  // namespace jit360::hosted
