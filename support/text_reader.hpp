// The one way in for text: sources, data, decks, configurations and scripts, however they were
// saved. Binary card images must not come this way.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace jit360 {

/// What a byte-order mark says, or else the zero bytes among the first four.
struct TextEncoding {
    std::uint8_t unit_size = 1;  ///< 1 for UTF-8 and Windows-1252, 2 for UTF-16, 4 for UTF-32
    bool is_big_endian = false;

    static TextEncoding of(std::string_view start);
};

struct TextLine {
    /// In UTF-8, with its accents composed, and without its end or a byte-order mark.
    std::string_view text;
    /// If the line was not Unicode, and so was read as Windows-1252: its bytes. Otherwise empty.
    std::string_view eight_bit{};
    bool is_ended = true;  ///< Only the last line may lack an end
};

/// Makes lines of a file that arrives in pieces of any size. They may end in LF, CR, CR LF,
/// CR CR LF, or Unicode's NEL, LS or PS. DOS's end-of-file mark and padding after the last line are
/// dropped. A line is ready as soon as its end has come, so a pipe or a terminal can feed it.
class TextReader {
public:
    TextReader() = default;
    /// For a whole file.
    explicit TextReader(std::string_view bytes);

    void feed(std::string_view bytes);
    /// Says that the file has ended.
    void finish();

    /// Nothing if more must be fed first, or if all have been taken. The line lasts until the
    /// reader is next used.
    std::optional<TextLine> next_line();
    /// What has come of the lines not yet taken.
    [[nodiscard]] std::string_view pending() const {
        return std::string_view(buffer_).substr(position_);
    }

private:
    void convert();
    void convert_wide_units();
    /// False if it is too soon to tell.
    bool skip_rest_of_line_end();
    /// Moves `scanned_` to the next line end, and returns its length, or zero if none has come.
    std::size_t find_line_end();
    TextLine decode(std::string_view bytes, bool is_ended);

    std::optional<TextEncoding> encoding_;
    std::string unconverted_;
    std::string buffer_;        ///< In UTF-8 or Windows-1252
    std::size_t position_ = 0;  ///< Of the next line
    std::size_t scanned_ = 0;   ///< So much of that line is known to hold no end
    bool is_plain_ = true;      ///< And to be printable ASCII
    bool follows_return_ = false;
    bool is_finished_ = false;
    std::string decoded_;
};

/// The text of each line of a whole file.
std::vector<std::string> text_lines(std::string_view bytes);

}  // namespace jit360
