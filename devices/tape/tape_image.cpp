#include "devices/tape/tape_image.hpp"

#include <algorithm>
#include <stdexcept>

#include "devices/file/option.hpp"
#include "devices/tape/formats.hpp"
#include "support/strings.hpp"

namespace jit360::devices {
namespace {

using Kind = TapeRecord::Kind;

TapeRecord read_record(TapeFormat format, BufferedFile& file, std::uint64_t offset,
                       std::vector<Byte>* block) {
    return format == TapeFormat::simh ? read_simh_record(file, offset, block)
                                      : read_aws_record(file, offset, block);
}

/// How well the start of the file fits `format`; zero if not at all. Neither format has a
/// signature, and the first few bytes of one can be valid in the other.
unsigned fit(TapeFormat format, BufferedFile& file) {
    constexpr unsigned records_tried = 8;
    constexpr unsigned whole_record = 2;
    constexpr std::uint64_t shortest_record = 4;
    unsigned score = 0;
    try {
        for (std::uint64_t offset = 0; score < records_tried * whole_record;) {
            const TapeRecord record = read_record(format, file, offset, nullptr);
            if (record.kind == Kind::nothing) return records_tried * whole_record;
            score += whole_record;
            offset = record.end;
        }
    } catch (const BadRecord& bad) {
        // A process may have been killed while it wrote this one.
        if (bad.cut_short && file.file().size() > shortest_record) ++score;
    }
    return score;
}

TapeFormat recognise(BufferedFile& file) {
    const TapeFormat named = tape_format_for(file.file().path());
    const unsigned as_aws = fit(TapeFormat::aws, file);
    const unsigned as_simh = fit(TapeFormat::simh, file);
    if (as_aws == 0 && as_simh == 0) {
        throw file.file().damaged("is not an AWS, HET or SIMH tape image");
    }
    if (as_simh > as_aws || (as_simh == as_aws && named == TapeFormat::simh)) {
        return TapeFormat::simh;
    }
    return named == TapeFormat::het || starts_compressed(file) ? TapeFormat::het : TapeFormat::aws;
}

}  // namespace

std::string_view name_of(TapeFormat format) {
    if (format == TapeFormat::simh) return "SIMH";
    return format == TapeFormat::het ? "HET" : "AWS";
}

std::optional<TapeFormat> find_tape_format(std::string_view name) {
    for (const TapeFormat format : {TapeFormat::aws, TapeFormat::het, TapeFormat::simh}) {
        if (to_lower(name) == to_lower(name_of(format))) return format;
    }
    return std::nullopt;
}

TapeFormat tape_format_for(std::string_view path) {
    const std::string name = to_lower(path);
    if (name.ends_with(".tap")) return TapeFormat::simh;
    return name.ends_with(".het") ? TapeFormat::het : TapeFormat::aws;
}

std::span<const Byte> BufferedFile::view(std::uint64_t offset, std::size_t length) {
    constexpr std::size_t ahead = 0x8000;
    if (offset >= file_.size()) return {};
    length = std::min<std::uint64_t>(length, file_.size() - offset);
    if (offset < start_ || offset + length > start_ + buffer_.size()) {
        // A tape that has moved backward is likely to go on doing so.
        const std::uint64_t behind = offset < start_ ? std::min<std::uint64_t>(offset, ahead) : 0;
        std::vector<Byte> bytes = std::exchange(buffer_, {});
        start_ = offset - behind;
        bytes.resize(std::min<std::uint64_t>(behind + length + ahead, file_.size() - start_));
        file_.read(start_, bytes);
        buffer_ = std::move(bytes);
    }
    return std::span(buffer_).subspan(offset - start_, length);
}

TapeImage::TapeImage(HostFile file, std::optional<TapeFormat> format, TapeEncoding encoding)
    : file_(std::move(file)), format_(format ? *format : recognise(file_)), encoding_(encoding) {
    if (encoding_.chunk_size == 0) throw std::invalid_argument("a chunk needs at least one byte");
    if (format_ != TapeFormat::het) encoding_.compress = false;
    // Hercules backspaces wrongly over an AWS block of several chunks, and writes none.
    if (format_ == TapeFormat::aws) encoding_.chunk_size = TapeEncoding().chunk_size;
}

Kind TapeImage::forward(std::vector<Byte>* block) {
    if (block != nullptr) block->clear();
    try {
        const TapeRecord record = read_record(format_, file_, offset(), block);
        if (record.kind != Kind::nothing) passed_.push_back(record);
        return record.kind;
    } catch (const BadRecord& bad) {
        // SIMH does not cut an image that it rewrites, so the remains of older blocks may follow
        // the last file.
        const bool after_file = !passed_.empty() && passed_.back().kind == Kind::tape_mark;
        if (format_ == TapeFormat::simh && after_file) return Kind::nothing;
        // This is what a process leaves if it is killed in mid-write: a block that never was.
        if (bad.cut_short && file().size() % HostFile::page_size == 0) return Kind::nothing;
        throw file().damaged("the " + std::string(name_of(format_)) + " block at offset " +
                             std::to_string(offset()) + ' ' + bad.problem);
    }
}

Kind TapeImage::backspace() {
    if (passed_.empty()) return Kind::nothing;
    const Kind kind = passed_.back().kind;
    passed_.pop_back();
    return kind;
}

Kind TapeImage::read_backward(std::vector<Byte>& block) {
    block.clear();
    if (passed_.empty()) return Kind::nothing;
    const std::uint64_t start = passed_.size() == 1 ? 0 : passed_[passed_.size() - 2].end;
    try {
        const Kind kind = read_record(format_, file_, start, &block).kind;
        passed_.pop_back();
        return kind;
    } catch (const BadRecord&) {
        throw file().damaged("was changed by another program while it was mounted");
    }
}

void TapeImage::write(std::span<const Byte> block) {
    if (block.empty() || block.size() > longest_block) {
        throw std::invalid_argument("a tape block has from one byte to 2 MiB");
    }
    append(Kind::block, block);
}

void TapeImage::erase() {
    if (offset() < file().size()) file_.file_to_change().resize(offset());
}

void TapeImage::append(Kind kind, std::span<const Byte> block) {
    encoded_.clear();
    std::uint16_t chunk = passed_.empty() ? std::uint16_t{0} : passed_.back().last_chunk;
    if (format_ == TapeFormat::simh) {
        encode_simh_record(block, encoded_);
    } else {
        chunk = encode_aws_record(block, chunk, encoding_, encoded_);
    }
    // Cutting first means that a kill cannot leave half a new block joined to half an old one.
    erase();
    if (format_ == TapeFormat::simh) {
        file_.file_to_change().write(offset(), encoded_);
    } else {
        append_aws_record(file_.file_to_change(), encoded_);
    }
    passed_.push_back({kind, offset() + encoded_.size(), chunk});
}

}  // namespace jit360::devices
