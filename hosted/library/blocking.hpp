// Between records and the blocks that hold them. A record here has no descriptor word.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "hosted/library/stored_data_set.hpp"

namespace jit360::hosted {

using Record = std::vector<Byte>;

class Deblocker {
public:
    explicit Deblocker(RecordFormat format) : format_(format) {}

    /// The block must last while its records are taken.
    void start(std::span<const Byte> block);
    /// The next record, or nothing if another block is needed. Throws DamagedData.
    std::optional<std::span<const Byte>> next();
    /// What is left of the block.
    [[nodiscard]] std::size_t remaining() const { return rest_.size(); }

private:
    std::optional<std::span<const Byte>> next_variable();
    std::span<const Byte> take(std::size_t length);
    [[noreturn]] void reject(const std::string& cause);

    RecordFormat format_;
    std::span<const Byte> rest_;
    bool at_start_ = false;
    Record spanned_;
};

class Blocker {
public:
    using Sink = std::function<void(std::vector<Byte>)>;

    /// The format is complete.
    Blocker(RecordFormat format, Sink sink) : format_(format), sink_(std::move(sink)) {}

    /// A fixed record that is short is filled out with blanks.
    void put(std::span<const Byte> record);
    /// Ends the block.
    void flush();

private:
    void put_variable(std::span<const Byte> record);

    RecordFormat format_;
    Sink sink_;
    std::vector<Byte> block_;
};

/// The records of a sequential data set or, if one is given, of a member. Throws DamagedData.
std::vector<Record> records_of(const StoredDataSet& data, const Member* member = nullptr);

/// Writes records at the end of a data set, in its format, and an end-of-file mark if it is
/// partitioned. Returns the address of the first block.
Ttr append_records(StoredDataSet& data, std::span<const Record> records);

/// The records of a binary file: fixed ones are bare, and variable ones follow their descriptors.
/// Throws DamagedData.
std::vector<Record> cut_into_records(std::span<const Byte> bytes, RecordFormat format);

/// A data set that holds lines or bytes, in a format that is complete. Throws DamagedData if a line
/// is too long, except in a library, where it is cut as a card would be.
StoredDataSet formatted(const StoredDataSet& data, RecordFormat format);

/// The most data that a record can have.
std::size_t capacity_of(RecordFormat format);

/// 80-byte records, one to a block.
constexpr RecordFormat card_format{RecordFormat::fixed | RecordFormat::blocked, 80, 80};

}  // namespace jit360::hosted
