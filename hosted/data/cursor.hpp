// A position in stored data sets that a program has open, block by block or record by record.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "hosted/library/blocking.hpp"

namespace jit360::hosted {

class Cursor {
public:
    /// At the start of the first part, or of the member that it names, which exists.
    explicit Cursor(std::vector<StoredPart> parts);

    [[nodiscard]] const std::vector<StoredPart>& parts() const { return parts_; }
    [[nodiscard]] std::size_t part() const { return part_; }
    [[nodiscard]] StoredDataSet& data() const { return *parts_[part_].data; }
    /// The last block that was read or written.
    [[nodiscard]] Ttr position() const { return position_; }
    [[nodiscard]] bool has_written() const { return has_written_; }

    void rewind() { start_part(0); }
    /// For output: behind what is there, or else in its place. A library always grows.
    void start_output(bool extends);
    void go_to_end();
    /// The block behind `position` will be the next.
    void go_to(std::size_t part, Ttr position);

    /// Null at the end of the last part or, in a library that is open as such, of the member.
    const Block* read();
    const Block* read_backward();
    /// Returns false at the start.
    bool step_back();
    void write(Block block);
    /// Ends what has been written. If the DD statement names a member, that is entered in the
    /// directory.
    void end_output();
    /// Ends the member that is being written, and returns the address of its first block.
    Ttr end_member();

private:
    void start_part(std::size_t part);

    std::vector<StoredPart> parts_;
    std::size_t part_ = 0;
    Ttr position_;
    bool has_written_ = false;  ///< That was the last thing done
    std::optional<Ttr> member_start_;
};

class RecordCursor {
public:
    /// `name` is for messages.
    RecordCursor(std::shared_ptr<Cursor> cursor, RecordFormat format, std::string name);

    /// Throws DataError.
    std::optional<std::span<const Byte>> get();
    /// Changes the record that get() gave. Returns false if there is none, or it is spanned.
    bool replace(std::span<const Byte> record);
    /// The next get() takes a new block.
    void release() { deblocker_.start({}); }
    void put(std::span<const Byte> record) { blocker_.put(record); }
    void end_block() { blocker_.flush(); }
    void end_output();
    [[nodiscard]] const std::shared_ptr<Cursor>& blocks() const { return cursor_; }

private:
    std::shared_ptr<Cursor> cursor_;
    RecordFormat format_;
    std::string name_;
    Deblocker deblocker_;
    Blocker blocker_;
    std::vector<Byte> block_;  ///< A copy, since another DCB may write over the data set
    std::size_t last_length_ = 0;
};

}  // namespace jit360::hosted
