// Takes lines of text, or counted bytes, from a stream in constant memory.
#pragma once

#include <cstddef>
#include <iosfwd>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "hosted/data/codec.hpp"
#include "support/text_reader.hpp"

namespace jit360::hosted {

/// A file holds something that the program's records cannot.
class DataError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

class Reader {
public:
    /// `name` is for messages.
    Reader(std::streambuf& input, const Codec& codec, std::string name)
        : input_(input), codec_(codec), name_(std::move(name)) {}

    /// Makes line() take records of EBCDIC, which pass untouched, instead of text.
    void take_card_images(std::size_t length = 80) { image_length_ = length; }

    // What these return lasts until the next call.
    /// The columns of the next line, less trailing blanks, or nothing at the end. Throws DataError.
    /// A file of text with no line end is cut into lines of `record_length`, if that divides it.
    std::optional<std::span<const Byte>> line(std::size_t record_length = 0);
    /// The next `count` bytes, or all that are left.
    std::span<const Byte> bytes(std::size_t count);

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] std::size_t line_number() const { return line_number_; }
    /// Throws DataError about the last line.
    [[noreturn]] void reject(std::string_view cause) const;

private:
    [[nodiscard]] std::string_view pending() const {
        return std::string_view(buffer_).substr(position_);
    }
    /// Adds what the stream has ready, waiting only if it has nothing. False at the end.
    bool fill();
    std::optional<TextLine> text_line();
    // Each of these fills `columns_`, or returns false at the end.
    bool read_text(std::size_t record_length);
    bool read_card_image();
    [[noreturn]] void reject_as_binary(std::string_view sign) const;

    std::streambuf& input_;
    const Codec& codec_;
    std::string name_;
    std::string buffer_;
    std::size_t position_ = 0;
    std::size_t line_number_ = 0;
    TextReader text_;
    std::size_t image_length_ = 0;  ///< Zero for text
    std::vector<Byte> columns_;
    std::vector<Byte> unbroken_;  ///< All of a file that has no line ends
    bool at_end_ = false;         ///< A terminal would give more after its end of file
};

}  // namespace jit360::hosted
