#include "hosted/library/blocking.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "arch/big_endian.hpp"
#include "arch/ebcdic.hpp"

namespace jit360::hosted {
namespace {

constexpr std::size_t descriptor_size = RecordFormat::descriptor;
// In the third byte of a segment's descriptor.
constexpr Byte segment_is_continued = 0x01;
constexpr Byte segment_continues = 0x02;
constexpr std::size_t longest_spanned_record = 16U << 20U;

}  // namespace

void Deblocker::start(std::span<const Byte> block) {
    rest_ = block;
    at_start_ = true;
}

std::optional<std::span<const Byte>> Deblocker::next() {
    if (rest_.empty()) return std::nullopt;
    if (format_.kind() == RecordFormat::variable) return next_variable();
    if (format_.kind() != RecordFormat::fixed || format_.lrecl == 0) return take(rest_.size());
    if (rest_.size() % format_.lrecl != 0) {
        reject(fmt::format("a block of {} bytes does not hold records of {}", rest_.size(),
                           format_.lrecl));
    }
    return take(format_.lrecl);
}

std::optional<std::span<const Byte>> Deblocker::next_variable() {
    const auto described_length = [&] {
        const std::size_t length =
            rest_.size() < descriptor_size ? 0 : load_big_endian<std::uint16_t>(rest_.data());
        if (length < descriptor_size || length > rest_.size()) {
            reject("a block does not hold variable records: a descriptor word is wrong");
        }
        return length;
    };
    if (std::exchange(at_start_, false)) {
        rest_ = rest_.first(described_length()).subspan(descriptor_size);
    }
    while (!rest_.empty()) {
        const std::span<const Byte> segment = take(described_length());
        const Byte code = segment[2] & (segment_is_continued | segment_continues);
        if (code == 0) return segment.subspan(descriptor_size);
        if ((code & segment_continues) == 0) spanned_.clear();
        if (spanned_.size() > longest_spanned_record) reject("a spanned record has no end");
        spanned_.insert(spanned_.end(), segment.begin() + descriptor_size, segment.end());
        if ((code & segment_is_continued) == 0) return spanned_;
    }
    return std::nullopt;
}

std::span<const Byte> Deblocker::take(std::size_t length) {
    return std::exchange(rest_, rest_.subspan(length)).first(length);
}

void Deblocker::reject(const std::string& cause) {
    rest_ = {};
    throw DamagedData(cause);
}

void Blocker::put(std::span<const Byte> record) {
    if (format_.kind() == RecordFormat::variable) return put_variable(record);
    const bool is_fixed = format_.kind() == RecordFormat::fixed && format_.lrecl != 0;
    // A block with nothing in it would end the file.
    const std::size_t length = is_fixed ? format_.lrecl : std::max<std::size_t>(record.size(), 1);
    const std::size_t end = block_.size() + length;
    block_.insert(block_.end(), record.begin(), record.end());
    block_.resize(end, ebcdic_blank);
    const bool is_blocked = is_fixed && (format_.recfm & RecordFormat::blocked) != 0;
    if (!is_blocked || end + length > format_.blksize) flush();
}

void Blocker::put_variable(std::span<const Byte> record) {
    const std::size_t limit = std::max<std::size_t>(format_.blksize, 2 * descriptor_size + 1);
    const bool spans = (format_.recfm & RecordFormat::spanned) != 0;
    if (block_.size() + descriptor_size + (spans ? 1 : record.size()) > limit) flush();
    for (Byte code = 0;; code = segment_continues) {
        if (block_.empty()) block_.resize(descriptor_size);
        const std::size_t at = block_.size();
        const std::size_t length =
            spans ? std::min(record.size(), limit - at - descriptor_size) : record.size();
        block_.resize(at + descriptor_size);
        store_big_endian(&block_[at], static_cast<std::uint16_t>(length + descriptor_size));
        block_[at + 2] = length < record.size() ? code | segment_is_continued : code;
        block_.insert(block_.end(), record.begin(), record.begin() + static_cast<long>(length));
        record = record.subspan(length);
        if (!record.empty() || (format_.recfm & RecordFormat::blocked) == 0) flush();
        if (record.empty()) return;
    }
}

void Blocker::flush() {
    if (block_.empty()) return;
    if (format_.kind() == RecordFormat::variable) {
        store_big_endian(block_.data(), static_cast<std::uint16_t>(block_.size()));
    }
    sink_(std::exchange(block_, {}));
}

std::vector<Record> records_of(const StoredDataSet& data, const Member* member) {
    std::vector<Record> records;
    Deblocker deblocker(data.format);
    for (const Block* block : member != nullptr ? data.blocks_of(*member) : data.blocks_from({})) {
        if (data.holds_lines) {
            records.emplace_back(block->data.begin() + 1, block->data.end());
            continue;
        }
        deblocker.start(block->data);
        while (const auto record = deblocker.next()) {
            records.emplace_back(record->begin(), record->end());
        }
    }
    return records;
}

Ttr append_records(StoredDataSet& data, std::span<const Record> records) {
    std::optional<Ttr> first;
    const auto append = [&](std::vector<Byte> block) {
        const Ttr address = data.append({std::move(block)});
        if (!first) first = address;
    };
    Blocker blocker(data.format, append);
    for (const Record& record : records) {
        if (data.holds_lines) {
            Record line(record.size() + 1, ebcdic_blank);
            std::ranges::copy(record, line.begin() + 1);
            append(std::move(line));
        } else {
            blocker.put(record);
        }
    }
    blocker.flush();
    if (data.is_partitioned) append({});
    return first.value_or(Ttr{});
}

std::size_t capacity_of(RecordFormat format) {
    if (format.kind() == RecordFormat::fixed) return format.lrecl;
    if (format.kind() != RecordFormat::variable) return format.blksize;
    return std::max<std::size_t>(format.lrecl, descriptor_size) - descriptor_size;
}

std::vector<Record> cut_into_records(std::span<const Byte> bytes, RecordFormat format) {
    const std::size_t skip = format.kind() == RecordFormat::variable ? descriptor_size : 0;
    std::vector<Record> records;
    while (!bytes.empty()) {
        std::size_t length = capacity_of(format);
        if (format.kind() == RecordFormat::undefined) length = std::min(length, bytes.size());
        if (skip != 0)
            length = bytes.size() < skip ? 0 : load_big_endian<std::uint16_t>(bytes.data());
        if (length == 0 || length < skip || length > bytes.size() ||
            length - skip > RecordFormat::longest) {
            throw DamagedData(
                fmt::format("record {} is cut short, or has a wrong length", records.size() + 1));
        }
        records.emplace_back(bytes.begin() + static_cast<long>(skip),
                             bytes.begin() + static_cast<long>(length));
        bytes = bytes.subspan(length);
    }
    return records;
}

StoredDataSet formatted(const StoredDataSet& data, RecordFormat format) {
    StoredDataSet result;
    result.name = data.name;
    result.format = format;
    result.is_partitioned = data.is_partitioned;
    result.is_read_only = data.is_read_only;
    const auto convert = [&](const Member* member) {
        std::vector<Record> records = records_of(data, member);
        if (data.holds_bytes) {
            Record all;
            for (const Record& piece : records) all.insert(all.end(), piece.begin(), piece.end());
            records = cut_into_records(all, format);
        }
        const std::size_t room = capacity_of(format);
        for (Record& record : records) {
            if (record.size() <= room) continue;
            const bool is_padding =
                std::all_of(record.begin() + static_cast<long>(room), record.end(),
                            [](Byte code) { return code == ebcdic_blank; });
            if (!is_padding && member == nullptr) {
                throw DamagedData(fmt::format("line {}: {} characters do not fit a record of {}",
                                              &record - records.data() + 1, record.size(), room));
            }
            record.resize(room);
        }
        return append_records(result, records);
    };
    if (!data.is_partitioned) convert(nullptr);
    for (const auto& [name, member] : data.directory) result.directory[name] = {convert(&member)};
    result.is_changed = data.is_changed;
    return result;
}

}  // namespace jit360::hosted
