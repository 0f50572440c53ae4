// The sequential and partitioned data sets on a CKD or CCKD volume.
#include <algorithm>
#include <limits>

#include "devices/disk/vtoc.hpp"
#include "hosted/library/containers.hpp"

namespace jit360::hosted {
namespace {

class DiskDataSetReader {
public:
    explicit DiskDataSetReader(StoredDataSet& data)
        : data_(data), in_directory_(data.is_partitioned), has_more_entries_(in_directory_) {}

    void read(devices::ckd::Image& image, const std::vector<devices::ckd::Extent>& extents) {
        const devices::ckd::Geometry& geometry = image.geometry();
        std::uint16_t number = 0;
        for (const devices::ckd::Extent& extent : extents) {
            if (!geometry.contains(extent.first) || !geometry.contains(extent.last)) {
                throw DamagedData("an extent lies outside the volume");
            }
            const unsigned last = geometry.number_of(extent.last);
            for (unsigned at = geometry.number_of(extent.first); at <= last; ++at, ++number) {
                if (!read_track(image.read(geometry.address_of(at)), number)) return;
                if (number == std::numeric_limits<std::uint16_t>::max()) {
                    throw DamagedData("it has more than 65,536 tracks");
                }
            }
        }
    }

private:
    /// Returns false at the end of the data set. What lies beyond is left from earlier ones.
    bool read_track(const devices::ckd::Track& track, std::uint16_t number) {
        for (std::size_t record = 1; record < track.records(); ++record) {
            const Ttr address{number, track.count(record).record};
            const auto key = track.key(record);
            const auto bytes = track.data(record);
            if (bytes.empty() && address >= last_member_) return false;
            if (in_directory_) {
                in_directory_ = !bytes.empty();
                if (in_directory_ && has_more_entries_) read_entries(bytes);
                continue;
            }
            check_container_size(size_ += bytes.size() + sizeof(Block));
            data_.place(address, {{bytes.begin(), bytes.end()}, {key.begin(), key.end()}});
        }
        return true;
    }

    void read_entries(std::span<const Byte> block) {
        has_more_entries_ = data_.read_directory_block(block);
        if (has_more_entries_) return;
        for (const auto& [name, member] : data_.directory) {
            last_member_ = std::max(last_member_, member.first);
        }
    }

    StoredDataSet& data_;
    bool in_directory_;
    bool has_more_entries_;
    Ttr last_member_;
    std::size_t size_ = 0;
};

}  // namespace

std::vector<ContainedDataSet> read_disk_volume(const std::string& path) {
    const std::shared_ptr<devices::ckd::Image> image = devices::ckd::open_image(path);
    const devices::ckd::VolumeContents contents = devices::ckd::read_contents(*image);
    if (!contents.damage.empty()) throw DamagedData(contents.damage);
    if (!contents.vtoc) throw DamagedData("the volume has no table of contents");

    std::vector<ContainedDataSet> sets;
    for (const devices::ckd::DataSet& entry : contents.data_sets) {
        StoredDataSet data;
        data.is_partitioned = entry.organization.starts_with("PO");
        if (!data.is_partitioned && !entry.organization.starts_with("PS")) continue;
        data.name = entry.name;
        data.key_length = static_cast<Byte>(entry.key_length);
        data.format = {RecordFormat::undefined, static_cast<std::uint16_t>(entry.record_length),
                       static_cast<std::uint16_t>(entry.block_size)};
        if (entry.record_format.find_first_of("FVU") == 0) {
            data.format.set("RECFM=" + entry.record_format);
        }
        sets.emplace_back(std::move(data), [image, extents = entry.extents](StoredDataSet& set) {
            DiskDataSetReader(set).read(*image, extents);
        });
    }
    return sets;
}

}  // namespace jit360::hosted
