// XMIT files, in the NETDATA format: records cut into segments of up to 255 bytes. Control records
// describe the files, whose data follows.
#include <algorithm>
#include <map>

#include "arch/big_endian.hpp"
#include "hosted/library/containers.hpp"

namespace jit360::hosted {
namespace {

constexpr std::size_t control_name_size = 6;

// The flags of a segment.
constexpr Byte netdata_first = 0x80;
constexpr Byte netdata_last = 0x40;
constexpr Byte netdata_control = 0x20;

enum class TextUnit : std::uint16_t {
    name = 0x0002,
    message = 0x0028,
    blksize = 0x0030,
    lrecl = 0x0042,
    recfm = 0x0049,
};

class TransmissionReader {
public:
    explicit TransmissionReader(std::string default_name)
        : default_name_(std::move(default_name)) {}

    std::vector<StoredDataSet> read(std::span<const Byte> bytes) && {
        Record record;
        while (!has_ended_) {
            const std::size_t length = bytes.empty() ? 0 : bytes[0];
            if (length < 2 || length > bytes.size()) {
                throw DamagedData("the XMIT file is cut short, or was not copied as binary");
            }
            const Byte flags = bytes[1];
            if ((flags & netdata_first) != 0) record.clear();
            record.insert(record.end(), bytes.begin() + 2,
                          bytes.begin() + static_cast<long>(length));
            bytes = bytes.subspan(length);
            if ((flags & netdata_last) == 0) continue;
            if ((flags & netdata_control) != 0) {
                obey(record);
            } else {
                check_container_size(size_ += record.size() + sizeof(Block));
                records_.push_back(record);
            }
            record.clear();
        }
        return std::move(files_);
    }

private:
    static std::span<const Byte> take(std::span<const Byte>& rest, std::size_t count) {
        if (count > rest.size())
            throw DamagedData("a control record of the XMIT file is cut short");
        const auto field = rest.first(count);
        rest = rest.subspan(count);
        return field;
    }

    static std::uint32_t number(std::span<const Byte> field) {
        std::uint32_t value = 0;
        for (const Byte byte : field) value = value << 8U | byte;
        return value;
    }

    void obey(std::span<const Byte> record) {
        const std::string name = decode_name(take(record, control_name_size));
        if (name == "INMR02") {
            // A library has two of these, and the first has its own attributes.
            const std::uint32_t file = number(take(record, 4));
            describe(descriptions_[file], record);
        } else if (name == "INMR03" || name == "INMR06") {
            if (file_ != 0) finish_file();
            ++file_;
            records_.clear();
            has_ended_ = name == "INMR06";
        }
    }

    static void describe(StoredDataSet& data, std::span<const Byte> units) {
        RecordFormat format;
        std::string name;
        while (!units.empty()) {
            const auto key = static_cast<TextUnit>(number(take(units, 2)));
            if (key == TextUnit::message) name = "MESSAGE";
            for (std::uint32_t count = number(take(units, 2)); count != 0; --count) {
                const std::size_t size = number(take(units, 2));
                const auto value = take(units, size);
                const auto length = static_cast<std::uint16_t>(
                    std::min<std::uint32_t>(number(value), RecordFormat::longest));
                if (key == TextUnit::name) name += (name.empty() ? "" : ".") + decode_name(value);
                if (key == TextUnit::blksize) format.blksize = length;
                if (key == TextUnit::lrecl) format.lrecl = length;
                if (key == TextUnit::recfm && !value.empty()) format.recfm = value[0];
            }
        }
        if (data.name.empty()) data.name = name;
        if (data.format.recfm == 0) data.format = format;
    }

    void finish_file() {
        StoredDataSet data = descriptions_[file_];
        const std::string name = data.name.empty() ? default_name_ : data.name;
        if (!records_.empty() && begins_unload(records_.front())) {
            data = read_unload(records_);
        } else {
            data.format = data.format.merged({RecordFormat::undefined, 0, RecordFormat::longest});
            append_sequential(data);
        }
        data.name = name;
        files_.push_back(std::move(data));
    }

    void append_sequential(StoredDataSet& data) const {
        const bool is_fixed = data.format.kind() == RecordFormat::fixed && data.format.lrecl != 0;
        std::size_t size = 0;
        Blocker blocker(data.format, [&](std::vector<Byte> block) {
            check_container_size(size += block.size());
            data.append({std::move(block)});
        });
        for (std::span<const Byte> record : records_) {
            // Fixed records may be sent several at a time.
            for (; is_fixed && record.size() > data.format.lrecl;
                 record = record.subspan(data.format.lrecl)) {
                blocker.put(record.first(data.format.lrecl));
            }
            if (record.size() > RecordFormat::longest) {
                throw DamagedData("a record of the XMIT file is longer than 32,760 bytes");
            }
            blocker.put(record);
        }
        blocker.flush();
    }

    std::string default_name_;
    std::map<std::uint32_t, StoredDataSet> descriptions_;
    std::uint32_t file_ = 0;  ///< The one whose data is being read, from 1
    std::vector<Record> records_;
    std::vector<StoredDataSet> files_;
    std::size_t size_ = 0;
    bool has_ended_ = false;
};

}  // namespace

bool begins_transmission(std::span<const Byte> bytes) {
    return bytes.size() >= 2 + control_name_size &&
           decode_name(bytes.subspan(2, control_name_size)) == "INMR01";
}

std::vector<StoredDataSet> read_transmission(std::span<const Byte> bytes,
                                             const std::string& default_name) {
    return TransmissionReader(default_name).read(bytes);
}

}  // namespace jit360::hosted
