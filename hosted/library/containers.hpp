// The files in which data sets travel: tapes, XMIT files, disk images and folders.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "arch/ebcdic.hpp"
#include "hosted/library/blocking.hpp"

namespace jit360::hosted {

/// A data set in a container. It is read when it is first wanted.
class ContainedDataSet {
public:
    /// Fills a data set that has its name and attributes already.
    using Filler = std::function<void(StoredDataSet&)>;

    explicit ContainedDataSet(StoredDataSet data, Filler fill = {});

    /// Only the name, the organization and the kind of record are sure to be there.
    [[nodiscard]] const StoredDataSet& label() const { return *data_; }
    /// Throws std::runtime_error, with a message that names the container.
    [[nodiscard]] const std::shared_ptr<StoredDataSet>& contents() const;

    std::string container{};  ///< Its path

private:
    std::shared_ptr<StoredDataSet> data_;
    mutable Filler fill_;
};

/// What one container may hold, once it is expanded.
constexpr std::size_t largest_container = std::size_t{512} << 20U;

/// Throws DamagedData if `size` is more than that.
void check_container_size(std::size_t size);

/// Tells the kind by the contents. Throws std::runtime_error, with a message that names the file.
std::vector<ContainedDataSet> open_container(const std::string& path, CodePage page);

// The readers of each kind throw DamagedData or FileError.
/// Whether a record is the first that IEBCOPY writes when it unloads a library.
bool begins_unload(std::span<const Byte> record);
StoredDataSet read_unload(std::span<const Record> records);

/// Whether a file begins as those of TSO's TRANSMIT command do.
bool begins_transmission(std::span<const Byte> bytes);
/// A data set that was sent without a name gets `default_name`.
std::vector<StoredDataSet> read_transmission(std::span<const Byte> bytes,
                                             const std::string& default_name);

/// The files of a tape without labels are named FILE1, FILE2 and so on.
std::vector<StoredDataSet> read_tape_volume(const std::string& path);
std::vector<ContainedDataSet> read_disk_volume(const std::string& path);

}  // namespace jit360::hosted
