// AWS and HET. A block is one or more chunks, each after a six-byte header: its length and that of
// the chunk before, both little-endian, and two bytes of flags. HET compresses the whole block and
// then cuts it into chunks.

#include <algorithm>
#include <memory>

#include <utility>
#include "devices/tape/formats.hpp"
#include "support/rounding.hpp"

namespace jit360::devices {
namespace {

using Kind = TapeRecord::Kind;
using Method = TapeEncoding::Method;

constexpr std::size_t header_size = 6;

constexpr Byte starts_block = 0x80;
constexpr Byte is_tape_mark = 0x40;
constexpr Byte ends_block = 0x20;
constexpr Byte method_bits = 0x03;
constexpr Byte unused_bits = 0x1C;
/// In the second byte of flags: Bus-Tech's way to say zlib.
constexpr Byte other_zlib = 0x80;
/// In that byte, and with no other flag: our mark on a block whose writing never ended.
constexpr Byte is_unfinished = 0x0A;
constexpr std::size_t flags_at = 4;

struct Header {
    std::uint16_t length = 0;
    std::uint16_t previous = 0;
    Byte flags = 0;

    [[nodiscard]] Byte method() const { return flags & method_bits; }
    [[nodiscard]] bool has(Byte flag) const { return (flags & flag) != 0; }
};

Header read_header(BufferedFile& file, std::uint64_t offset) {
    const auto bytes = file.view(offset, header_size);
    if (bytes.size() < header_size) throw BadRecord{"is cut short by the end of the file", true};
    Header header{static_cast<std::uint16_t>(bytes[0] | bytes[1] << 8U),
                  static_cast<std::uint16_t>(bytes[2] | bytes[3] << 8U), bytes[4]};
    if ((bytes[5] & other_zlib) != 0) header.flags |= static_cast<Byte>(Method::zlib);
    if (header.has(unused_bits) || header.method() == method_bits ||
        (offset == 0 && header.previous != 0) || (header.has(is_tape_mark) && header.length != 0)) {
        throw BadRecord{"has a header that is not valid"};
    }
    return header;
}

void append_header(Header header, std::vector<Byte>& out) {
    for (const std::uint16_t half : {header.length, header.previous, std::uint16_t{header.flags}}) {
        out.push_back(static_cast<Byte>(half));
        out.push_back(static_cast<Byte>(half >> 8U));
    }
}

bool expand(Method method, std::vector<Byte>& block) {
    // The expanded length is not recorded, and is almost never above 64 KiB.
    for (const std::size_t room : {std::size_t{0x10000}, TapeImage::longest_block}) {
        const auto buffer = std::make_unique_for_overwrite<Byte[]>(room);
        if (const auto size = expand_into(method, block, {buffer.get(), room})) {
            block.assign(buffer.get(), buffer.get() + *size);
            return *size != 0;
        }
    }
    block.clear();
    return false;
}

/// Empty unless it saves space.
std::vector<Byte> compressed(std::span<const Byte> block, const TapeEncoding& encoding) {
    std::vector<Byte> out(block.size() - 1);
    if (out.empty()) return out;
    out.resize(compress_into(encoding.method, encoding.level, block, out).value_or(0));
    return out;
}

/// Gives the bytes at `at` the header of an unfinished chunk that reaches to `end`.
void mark_unfinished(std::span<Byte> record, std::size_t at, std::size_t end) {
    const std::size_t length = end - at - header_size;
    record[at] = static_cast<Byte>(length);
    record[at + 1] = static_cast<Byte>(length >> 8U);
    record[at + flags_at] = 0;
    record[at + flags_at + 1] = is_unfinished;
}

}  // namespace

TapeRecord read_aws_record(BufferedFile& file, std::uint64_t offset, std::vector<Byte>* block) {
    if (offset == file.file().size()) return {Kind::nothing, offset};
    const Header first = read_header(file, offset);
    if (first.has(is_tape_mark)) return {Kind::tape_mark, offset + header_size};
    if (first.flags == 0 && file.view(offset, header_size).back() == is_unfinished) {
        return {Kind::nothing, offset};
    }
    if (!first.has(starts_block)) throw BadRecord{"lacks its first chunk"};

    std::size_t total = 0;
    Header header = first;
    while (true) {
        total += header.length;
        offset += header_size + header.length;
        if (total > TapeImage::longest_block) throw BadRecord{"is longer than 2 MiB"};
        if (offset > file.file().size()) {
            throw BadRecord{"is cut short by the end of the file", true};
        }
        if (block != nullptr) {
            const auto chunk = file.view(offset - header.length, header.length);
            block->insert(block->end(), chunk.begin(), chunk.end());
        }
        if (header.has(ends_block)) break;
        if (header.length == 0) throw BadRecord{"has an empty chunk"};
        header = read_header(file, offset);
        if (header.has(starts_block | is_tape_mark)) throw BadRecord{"lacks its last chunk"};
    }
    // Some writers give a tape mark the flags of a block.
    if (total == 0) return {Kind::tape_mark, offset};
    const bool good =
        block == nullptr || first.method() == 0 || expand(Method{first.method()}, *block);
    return {good ? Kind::block : Kind::bad_block, offset, header.length};
}

// A kill can stop a write at any page of the file, and Hercules' utilities refuse a chunk that is
// cut short. So the room is first filled with unfinished chunks that each end with a page. Each
// later step leaves whole chunks too, and the last, which sets the flags, makes them a block.
void append_aws_record(HostFile& file, std::span<const Byte> record) {
    constexpr std::uint64_t page = HostFile::page_size;
    const std::uint64_t start = file.size();
    if (start % page + record.size() <= page || record.size() == header_size) {
        return file.write(start, record);
    }
    std::vector<Byte> draft(record.begin(), record.end());
    std::vector<std::pair<std::size_t, std::size_t>> chunks;
    for (std::size_t at = 0; at < record.size();) {
        const std::size_t end = at + header_size + (record[at] | record[at + 1] << 8U);
        chunks.emplace_back(at, end);
        // A header and a byte of data must fit on each side of a page's end.
        std::size_t cut = round_up(start + at + header_size + 1, page) - start;
        for (; cut + header_size < end; cut += page)
            mark_unfinished(draft, std::exchange(at, cut), cut);
        mark_unfinished(draft, std::exchange(at, end), end);
    }
    file.write(start, draft);
    for (const auto& [at, end] : chunks) file.write(start + at, record.subspan(at, 2));
    file.write(start + header_size, record.subspan(header_size));
    file.write(start + flags_at, record.subspan(flags_at, 2));
}

bool starts_compressed(BufferedFile& file) {
    const auto bytes = file.view(0, header_size);
    return bytes.size() == header_size && (bytes[4] & method_bits) != 0;
}

std::uint16_t encode_aws_record(std::span<const Byte> block, std::uint16_t previous_chunk,
                                const TapeEncoding& encoding, std::vector<Byte>& out) {
    if (block.empty()) {
        append_header({0, previous_chunk, is_tape_mark}, out);
        return 0;
    }
    const std::vector<Byte> packed =
        encoding.compress ? compressed(block, encoding) : std::vector<Byte>{};
    const Byte method = packed.empty() ? Byte{0} : static_cast<Byte>(encoding.method);
    std::span<const Byte> rest = packed.empty() ? block : packed;
    for (Byte flags = starts_block; !rest.empty(); flags = 0) {
        const auto chunk = rest.first(std::min<std::size_t>(rest.size(), encoding.chunk_size));
        rest = rest.subspan(chunk.size());
        flags |= method;
        if (rest.empty()) flags |= ends_block;
        const auto length = static_cast<std::uint16_t>(chunk.size());
        append_header({length, previous_chunk, flags}, out);
        out.insert(out.end(), chunk.begin(), chunk.end());
        previous_chunk = length;
    }
    return previous_chunk;
}

}  // namespace jit360::devices
