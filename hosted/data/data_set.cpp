#include "hosted/data/data_set.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "arch/big_endian.hpp"
#include "hosted/data/cursor.hpp"

namespace jit360::hosted {
namespace {

constexpr std::size_t descriptor = RecordFormat::descriptor;
constexpr Byte dos_end_of_file = 0x1A;
/// In a segment descriptor: the record goes on in the next segment.
constexpr Byte not_last_segment = 0x01;

std::array<Byte, descriptor> descriptor_for(std::size_t data_length) {
    std::array<Byte, descriptor> word{};
    store_big_endian(word.data(), static_cast<std::uint16_t>(data_length + descriptor));
    return word;
}

constexpr std::string_view blocks_remedy =
    "; if the file has block descriptors, bind it with ,blocks in place of ,binary";
constexpr std::string_view records_remedy =
    "; if the file has no block descriptors, bind it with ,binary in place of ,blocks";

/// Whether two or more records with descriptors fill the data exactly. One alone may be chance.
bool is_block(std::span<const Byte> data) {
    std::size_t records = 0;
    for (; data.size() >= descriptor; ++records) {
        const std::size_t length = load_big_endian<std::uint16_t>(data.data());
        if (length <= descriptor || length > data.size() || data[2] > 3 || data[3] != 0)
            return false;
        data = data.subspan(length);
    }
    return data.empty() && records > 1;
}

}  // namespace

std::size_t DataSet::capacity() const {
    return capacity_of(format_);
}

std::optional<std::span<const Byte>> DataSet::get() {
    ++count_;
    if (framing_ == Framing::lines) return get_line();
    if (framing_ == Framing::nothing) return std::nullopt;
    if (framing_ == Framing::stored) return medium_.stored->get();
    if (framing_ == Framing::pc_lines) return get_pc_line();
    return format_.kind() == RecordFormat::variable ? get_variable() : get_bare();
}

std::optional<std::span<const Byte>> DataSet::get_line() {
    const std::optional<std::span<const Byte>> line =
        medium_.reader->line(format_.kind() == RecordFormat::fixed ? capacity() : 0);
    if (line && line->size() > capacity()) {
        medium_.reader->reject(
            fmt::format("{} characters do not fit a record of {}; shorten the line, or add ,binary "
                        "to --dd if the file is not text",
                        line->size(), capacity()));
    }
    return line;
}

std::optional<std::span<const Byte>> DataSet::get_bare() {
    const std::span<const Byte> bytes = medium_.reader->bytes(capacity());
    if (bytes.empty() || (translator_ != nullptr && bytes.front() == dos_end_of_file)) {
        return std::nullopt;
    }
    if (format_.kind() == RecordFormat::fixed && bytes.size() < capacity()) {
        reject(
            fmt::format("the file ends after {} of its {} bytes; check LRECL, and leave out "
                        ",binary if the file is text",
                        bytes.size(), capacity()));
    }
    return translated(bytes);
}

std::optional<std::span<const Byte>> DataSet::get_variable() {
    record_.clear();
    Byte segment_code = 0;
    do {
        const bool is_continued = (segment_code & not_last_segment) != 0;
        Byte unused = 0;
        while (framing_ == Framing::blocks && left_in_block_ == 0) {
            const std::optional<std::size_t> block = get_descriptor(unused);
            if (!block) break;
            left_in_block_ = *block;
        }
        const std::optional<std::size_t> length = get_descriptor(segment_code);
        if (!length && !is_continued && left_in_block_ == 0) return std::nullopt;
        if (!length) reject("the file ends within it");
        if (framing_ == Framing::blocks) {
            if (*length + descriptor > left_in_block_) {
                reject(fmt::format("it runs past the end of its block{}", records_remedy));
            }
            left_in_block_ -= *length + descriptor;
        }
        if (record_.size() + *length > capacity()) {
            reject(fmt::format("its descriptor gives {} bytes, and LRECL is {}{}",
                               record_.size() + *length + descriptor, format_.lrecl,
                               framing_ == Framing::records ? blocks_remedy : ""));
        }
        const std::span<const Byte> data = medium_.reader->bytes(*length);
        if (data.size() < *length) reject("the file ends within it");
        if (count_ == 1 && framing_ == Framing::records && is_block(data)) {
            reject(fmt::format("it is a whole block of records{}", blocks_remedy));
        }
        record_.insert(record_.end(), data.begin(), data.end());
    } while ((segment_code & not_last_segment) != 0);
    return translated(record_);
}

std::optional<std::size_t> DataSet::get_descriptor(Byte& segment_code) {
    const std::span<const Byte> word = medium_.reader->bytes(descriptor);
    if (word.empty()) return std::nullopt;
    if (word.size() < descriptor) reject("the file ends within its descriptor");
    const std::size_t length = load_big_endian<std::uint16_t>(word.data());
    if (length < descriptor || word[2] > 3 || word[3] != 0) {
        reject(fmt::format(
            "X'{:08X}' is not a descriptor word{}", load_big_endian<std::uint32_t>(word.data()),
            framing_ == Framing::blocks ? records_remedy
                                        : "; leave out ,binary if the file is text"));
    }
    segment_code = word[2];
    return length - descriptor;
}

std::optional<std::span<const Byte>> DataSet::get_pc_line() {
    record_.clear();
    while (record_.empty() || record_.back() != '\n') {
        const std::span<const Byte> next = medium_.reader->bytes(1);
        if (next.empty() || next.front() == dos_end_of_file) break;
        if (record_.size() == capacity()) reject(fmt::format("more than {} bytes", capacity()));
        record_.push_back(next.front());
    }
    if (record_.empty()) return std::nullopt;
    return translated(record_);
}

std::span<const Byte> DataSet::translated(std::span<const Byte> bytes) {
    if (translator_ == nullptr) return bytes;
    record_.resize(bytes.size());
    std::ranges::transform(bytes, record_.begin(),
                           [&](Byte byte) { return translator_->encode(static_cast<char>(byte)); });
    return record_;
}

void DataSet::put(std::span<const Byte> record) {
    ++count_;
    if (framing_ == Framing::nothing) return;
    if (framing_ == Framing::stored) return medium_.stored->put(record);
    if (framing_ == Framing::lines) {
        if (!medium_.printer->print(record, control_) && !first_garbled_) first_garbled_ = count_;
        return;
    }
    if (translator_ != nullptr) {
        record_.resize(record.size());
        std::ranges::transform(record, record_.begin(),
                               [&](Byte code) { return translator_->decode(code); });
        record = record_;
    }
    if (framing_ == Framing::pc_lines) {
        const std::size_t length = std::ranges::find(record, '\n') - record.begin();
        record = record.first(std::min(length + 1, record.size()));
    }
    if (format_.kind() == RecordFormat::variable) return put_variable(record);
    write(*medium_.stream, record);
}

void DataSet::put_line(std::string_view text, const Codec& codec) {
    if (framing_ == Framing::lines) return medium_.printer->print_line(text);
    std::vector<Byte> record = codec.encode(text);
    if (format_.control() == CarriageControl::asa) record.insert(record.begin(), ebcdic_blank);
    if (format_.kind() == RecordFormat::fixed || record.size() > capacity()) {
        record.resize(capacity(), ebcdic_blank);
    }
    put(record);
}

void DataSet::put_variable(std::span<const Byte> record) {
    const bool is_full = block_.size() + record.size() + 2 * descriptor > format_.blksize;
    if (is_full || (format_.recfm & RecordFormat::blocked) == 0) end_block();
    const auto word = descriptor_for(record.size());
    block_.insert(block_.end(), word.begin(), word.end());
    block_.insert(block_.end(), record.begin(), record.end());
}

void DataSet::end_block() {
    if (block_.empty()) return;
    if (framing_ == Framing::blocks) write(*medium_.stream, descriptor_for(block_.size()));
    write(*medium_.stream, block_);
    block_.clear();
}

void DataSet::flush() {
    if (framing_ == Framing::stored) medium_.stored->end_output();
    if (medium_.printer == nullptr) return;
    end_block();
    medium_.printer->finish();
}

void DataSet::reject(std::string_view cause) const {
    throw DataError(fmt::format("{} record {}: {}", medium_.name, count_, cause));
}

}  // namespace jit360::hosted
