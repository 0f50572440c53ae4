// A reel of tape in a host file: blocks and tape marks, and a position among them.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "devices/file/compression.hpp"
#include "support/host_file.hpp"

namespace jit360::devices {

/// HET is AWS whose blocks may be compressed.
enum class TapeFormat : std::uint8_t { aws, het, simh };

/// The format that is called "aws", "het" or "simh".
std::optional<TapeFormat> find_tape_format(std::string_view name);
std::string_view name_of(TapeFormat format);
/// HET for a name that ends in .het, SIMH for .tap, and otherwise AWS.
TapeFormat tape_format_for(std::string_view path);

/// How blocks are written. This is only for a HET image.
struct TapeEncoding {
    using Method = Compression;

    bool compress = true;
    Method method = Method::zlib;
    int level = 4;
    std::uint16_t chunk_size = 65535;
};

/// What the head has passed.
struct TapeRecord {
    enum class Kind : std::uint8_t {
        nothing,  ///< Blank tape ahead, or the load point behind
        block,
        bad_block,  ///< Recorded with an error, or impossible to expand
        tape_mark,
    };

    Kind kind = Kind::nothing;
    std::uint64_t end = 0;         ///< Its end in the file
    std::uint16_t last_chunk = 0;  ///< The length that the next AWS header repeats
};

/// Reads a file through a buffer, since most records are far shorter than a host call is worth.
class BufferedFile {
public:
    explicit BufferedFile(HostFile file) : file_(std::move(file)) {}

    [[nodiscard]] const HostFile& file() const { return file_; }
    HostFile& file_to_change() {
        buffer_.clear();
        return file_;
    }
    /// These bytes, or those of them that the file has. They last until the next call.
    std::span<const Byte> view(std::uint64_t offset, std::size_t length);

private:
    HostFile file_;
    std::vector<Byte> buffer_;
    std::uint64_t start_ = 0;
};

/// Every failure throws FileError and leaves the position as it was. A write only ever cuts the
/// file at the position and appends, so no failure can harm what lies before the position.
class TapeImage {
public:
    using Kind = TapeRecord::Kind;

    /// A longer one in an image is taken for damage.
    static constexpr std::size_t longest_block = std::size_t{2} << 20U;

    /// Without a `format`, the contents decide it, and the name when they cannot.
    explicit TapeImage(HostFile file, std::optional<TapeFormat> format = {},
                       TapeEncoding encoding = {});

    [[nodiscard]] const HostFile& file() const { return file_.file(); }
    [[nodiscard]] TapeFormat format() const { return format_; }
    /// The blocks and tape marks between the load point and the head.
    [[nodiscard]] std::size_t records_passed() const { return passed_.size(); }
    /// The same, in bytes of the file.
    [[nodiscard]] std::uint64_t offset() const { return passed_.empty() ? 0 : passed_.back().end; }

    Kind read(std::vector<Byte>& block) { return forward(&block); }
    /// The block's bytes come in the order in which they were written.
    Kind read_backward(std::vector<Byte>& block);
    Kind space() { return forward(nullptr); }
    Kind backspace();
    void rewind() { passed_.clear(); }

    /// `block` has from one byte to longest_block.
    void write(std::span<const Byte> block);
    void write_tape_mark() { append(Kind::tape_mark, {}); }
    /// Makes the tape blank from the position on.
    void erase();

private:
    Kind forward(std::vector<Byte>* block);
    void append(Kind kind, std::span<const Byte> block);

    BufferedFile file_;
    TapeFormat format_;
    TapeEncoding encoding_;
    /// Moving backward retraces these, and so trusts no pointer in the file.
    std::vector<TapeRecord> passed_;
    std::vector<Byte> encoded_;
};

}  // namespace jit360::devices
