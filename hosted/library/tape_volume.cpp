// The data sets on a tape, with IBM's standard labels or with none.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "devices/tape/tape_image.hpp"
#include "hosted/library/containers.hpp"

namespace jit360::hosted {
namespace {

using TapeFile = std::vector<std::vector<Byte>>;

constexpr std::size_t tape_label_size = 80;

/// The text of the label that begins with `name`, with all its 80 columns. Empty if there is none.
std::string find_tape_label(const TapeFile& file, std::string_view name) {
    constexpr std::size_t most_labels = 20;
    if (file.size() > most_labels) return {};
    for (const std::vector<Byte>& block : file) {
        if (block.size() != tape_label_size) break;
        std::string text = decode_name(block);
        text.resize(tape_label_size, ' ');
        if (text.starts_with(name)) return text;
    }
    return {};
}

RecordFormat format_in_hdr2(std::string_view label) {
    const auto number = [&](std::size_t at) {
        std::uint16_t value = 0;
        std::from_chars(&label[at], &label[at + 5], value);
        return std::min(value, RecordFormat::longest);
    };
    using R = RecordFormat;
    R format{R::undefined, number(10), number(5)};
    if (label[4] == 'F') format.recfm = R::fixed;
    if (label[4] == 'V') format.recfm = R::variable;
    if (label[36] == 'A') format.recfm |= R::asa;
    if (label[36] == 'M') format.recfm |= R::machine;
    if (label[38] == 'B' || label[38] == 'R') format.recfm |= R::blocked;
    if (label[38] == 'S' || label[38] == 'R') format.recfm |= R::spanned;
    return format;
}

/// Without a label, blocks that are all multiples of 80 bytes are taken for cards.
RecordFormat guess_tape_format(const TapeFile& file) {
    RecordFormat format = card_format;
    for (const std::vector<Byte>& block : file) {
        if (block.size() % card_format.lrecl != 0)
            format = {RecordFormat::undefined, 0, format.blksize};
        const auto size = std::min<std::size_t>(block.size(), RecordFormat::longest);
        format.blksize = std::max(format.blksize, static_cast<std::uint16_t>(size));
    }
    return format;
}

StoredDataSet data_set_of(TapeFile file, std::string name, RecordFormat format) {
    constexpr std::size_t two_descriptors = 2 * std::size_t{RecordFormat::descriptor};
    const bool is_unload = !file.empty() && file[0].size() > two_descriptors &&
                           begins_unload(std::span(file[0]).subspan(two_descriptors));
    StoredDataSet data;
    data.format = is_unload ? RecordFormat{RecordFormat::variable} : format;
    for (std::vector<Byte>& block : file) data.append({std::move(block)});
    if (is_unload) data = read_unload(records_of(data));
    data.name = std::move(name);
    return data;
}

class TapeVolumeReader {
public:
    explicit TapeVolumeReader(const std::string& path)
        : tape_(HostFile(path, HostFile::Mode::read_only)) {}

    std::vector<StoredDataSet> read() {
        std::vector<StoredDataSet> sets;
        for (TapeFile file = next_file(); !file.empty() || (files_ == 1 && !at_end_);
             file = next_file()) {
            const std::string header = find_tape_label(file, "HDR1");
            if (!header.empty()) {
                // A tape that has only been initialized has a header of zeros.
                if (header.find_first_not_of('0', 4) == std::string::npos) break;
                sets.push_back(read_labelled(header, find_tape_label(file, "HDR2")));
            } else if (!file.empty()) {
                const RecordFormat format = guess_tape_format(file);
                sets.push_back(data_set_of(std::move(file), fmt::format("FILE{}", files_), format));
            }
        }
        return sets;
    }

private:
    StoredDataSet read_labelled(const std::string& hdr1, const std::string& hdr2) {
        constexpr std::size_t name_columns = 17;
        std::string name = hdr1.substr(4, name_columns);
        name.erase(name.find_last_not_of(' ') + 1);
        TapeFile file = next_file();
        if (find_tape_label(next_file(), "EO").empty()) {
            throw DamagedData(fmt::format("the tape ends within the data set {}", name));
        }
        const RecordFormat format = hdr2.empty() ? guess_tape_format(file) : format_in_hdr2(hdr2);
        return data_set_of(std::move(file), std::move(name), format);
    }

    TapeFile next_file() {
        using Kind = devices::TapeImage::Kind;
        TapeFile file;
        ++files_;
        for (std::vector<Byte> block; !at_end_;) {
            const Kind kind = tape_.read(block);
            if (kind == Kind::bad_block) {
                throw DamagedData(fmt::format("file {} of the tape has a bad block", files_));
            }
            at_end_ = kind == Kind::nothing;
            if (kind != Kind::block) break;
            check_container_size(size_ += block.size() + sizeof(Block));
            file.push_back(block);
        }
        return file;
    }

    devices::TapeImage tape_;
    unsigned files_ = 0;
    std::size_t size_ = 0;
    bool at_end_ = false;
};

}  // namespace

std::vector<StoredDataSet> read_tape_volume(const std::string& path) {
    return TapeVolumeReader(path).read();
}

}  // namespace jit360::hosted
