// An open sequential file, as a series of records. A record here has no descriptor word.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <streambuf>
#include <string>
#include <vector>

#include "hosted/data/binding.hpp"
#include "hosted/data/printer.hpp"
#include "hosted/data/reader.hpp"

namespace jit360::hosted {

/// How records lie in the host's file.
enum class Framing : std::uint8_t {
    lines,     ///< UTF-8 text
    records,   ///< Fixed and undefined records bare; variable ones each after its descriptor
    blocks,    ///< Variable records, in blocks that have descriptors too
    pc_lines,  ///< PC/370's RECFM=T: bytes up to and including a line feed
    nothing,   ///< DUMMY
    stored,    ///< Not a host file, but blocks in memory
};

class RecordCursor;

class DataSet {
public:
    /// The streams and their buffers may be shared, as the card reader and the printer are.
    struct Medium {
        std::shared_ptr<std::streambuf> stream;
        std::shared_ptr<Reader> reader;    ///< For input
        std::shared_ptr<Printer> printer;  ///< For output
        std::string name;
        std::shared_ptr<RecordCursor> stored{};
    };

    DataSet(Medium medium, Framing framing, RecordFormat format, CarriageControl control)
        : medium_(std::move(medium)), framing_(framing), format_(format), control_(control) {}

    /// Has PC/370's records translated from and to ASCII, with X'1A' ending the input.
    void translate_with(const Codec& codec) { translator_ = &codec; }

    /// The next record, which lasts until the next call, or nothing at the end. A line of text is
    /// not padded. Throws DataError.
    std::optional<std::span<const Byte>> get();
    void put(std::span<const Byte> record);
    /// For a line of the supervisor's own.
    void put_line(std::string_view text, const Codec& codec);
    /// Writes all that is held back.
    void flush();

    [[nodiscard]] const std::string& name() const { return medium_.name; }
    /// Of the record last read or written, from 1.
    [[nodiscard]] std::size_t record_number() const { return count_; }
    /// Null unless it is a stored data set.
    [[nodiscard]] RecordCursor* stored() const { return medium_.stored.get(); }
    /// The most data that a record can have.
    [[nodiscard]] std::size_t capacity() const;
    /// The number of the first record that lost codes in becoming text.
    [[nodiscard]] std::optional<std::size_t> first_garbled() const { return first_garbled_; }

private:
    std::optional<std::span<const Byte>> get_line();
    std::optional<std::span<const Byte>> get_bare();
    std::optional<std::span<const Byte>> get_variable();
    std::optional<std::span<const Byte>> get_pc_line();
    /// The next descriptor word's length, less its own, or nothing at the end.
    std::optional<std::size_t> get_descriptor(Byte& segment_code);
    std::span<const Byte> translated(std::span<const Byte> bytes);
    void put_variable(std::span<const Byte> record);
    void end_block();
    [[noreturn]] void reject(std::string_view cause) const;

    Medium medium_;
    Framing framing_;
    RecordFormat format_;
    CarriageControl control_;
    const Codec* translator_ = nullptr;
    std::size_t count_ = 0;
    std::size_t left_in_block_ = 0;
    std::vector<Byte> record_;
    std::vector<Byte> block_;  ///< Records still to be written
    std::optional<std::size_t> first_garbled_;
};

}  // namespace jit360::hosted
