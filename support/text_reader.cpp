#include "support/text_reader.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "support/unicode.hpp"

namespace jit360 {
namespace {

constexpr std::size_t signature_size = 4;
constexpr char end_of_file_mark = '\x1A';
constexpr std::string_view end_padding{"\x1A\0", 2};
constexpr std::string_view utf8_byte_order_mark = "\uFEFF";
constexpr std::array<std::string_view, 3> unicode_line_ends{"\xC2\x85", "\u2028", "\u2029"};

/// Whether the first bytes already show the encoding. Someone who types a short line must not have
/// to type more before it is read.
bool shows_encoding(std::string_view start) {
    return start.size() >= signature_size ||
           (start.find_first_of("\r\n") != std::string_view::npos &&
            start.find_first_of(std::string_view("\0\xFE\xFF", 3)) == std::string_view::npos);
}

/// The length of the printable ASCII at the start of `text`, to the last whole word of it.
std::size_t plain_words_length(std::string_view text) {
    constexpr std::uint64_t each_byte = 0x0101010101010101;
    std::size_t length = 0;
    for (std::uint64_t word = 0; length + sizeof word <= text.size(); length += sizeof word) {
        std::memcpy(&word, &text[length], sizeof word);
        if (((word | (word - each_byte * ' ')) & each_byte * 0x80) != 0) break;
    }
    return length;
}

}  // namespace

TextEncoding TextEncoding::of(std::string_view start) {
    // Without a mark, the first two characters are taken to be in Latin-1.
    std::string shape;
    for (const char byte : start.substr(0, signature_size)) shape += byte == 0 ? '0' : 'x';
    const bool has_little_mark = start.starts_with("\xFF\xFE");
    if (shape == "x000" || (has_little_mark && shape == "xx00")) return {4, false};
    if (shape == "000x" || (shape == "00xx" && start.substr(2, 2) == "\xFE\xFF")) return {4, true};
    if (has_little_mark || shape == "x0x0" || shape == "x0") return {2, false};
    if (start.starts_with("\xFE\xFF") || shape == "0x0x" || shape == "0x") return {2, true};
    return {};
}

TextReader::TextReader(std::string_view bytes) : unconverted_(bytes) {
    finish();
}

void TextReader::feed(std::string_view bytes) {
    buffer_.erase(0, std::exchange(position_, 0));
    const bool is_ready = encoding_ && encoding_->unit_size == 1;
    (is_ready ? buffer_ : unconverted_) += bytes;
    if (!is_ready) convert();
}

void TextReader::finish() {
    is_finished_ = true;
    convert();
}

void TextReader::convert() {
    if (!encoding_) {
        if (!is_finished_ && !shows_encoding(unconverted_)) return;
        encoding_ = TextEncoding::of(unconverted_);
        if (encoding_->unit_size == 1) buffer_.swap(unconverted_);
    }
    convert_wide_units();
}

void TextReader::convert_wide_units() {
    const auto [size, is_big_endian] = encoding_.value_or(TextEncoding{});
    const auto unit_at = [&, width = size, is_big = is_big_endian](std::size_t at) {
        char32_t unit = 0;
        for (std::size_t i = 0; i < width; ++i) {
            const std::size_t next = at + (is_big ? i : width - 1 - i);
            unit = unit << 8U | static_cast<unsigned char>(unconverted_[next]);
        }
        return unit;
    };
    std::size_t at = 0;
    for (; at + size <= unconverted_.size(); at += size) {
        char32_t character = unit_at(at);
        if (size == 2 && (character & 0xFC00U) == 0xD800) {
            if (at + 4 > unconverted_.size()) break;
            if (const char32_t low = unit_at(at + 2); (low & 0xFC00U) == 0xDC00) {
                character = 0x10000 + ((character & 0x3FFU) << 10U | (low & 0x3FFU));
                at += 2;
            }
        }
        append_utf8(buffer_, character);
    }
    unconverted_.erase(0, at);
    if (!is_finished_) return;
    // A file that was cut short must not look whole.
    const bool is_cut = unconverted_.find_first_not_of(end_padding) != std::string::npos;
    if (is_cut && unconverted_ != "\n") append_utf8(buffer_, replacement_character);
    unconverted_.clear();
}

bool TextReader::skip_rest_of_line_end() {
    if (!follows_return_) return true;
    const std::string_view rest = pending();
    if (!is_finished_ && (rest.empty() || rest == "\r")) return false;
    // A file that had CR LF already, and was converted once more, has CR CR LF.
    if (rest.starts_with("\r\n")) position_ += 2;
    if (rest.starts_with('\n')) position_ += 1;
    follows_return_ = false;
    return true;
}

std::size_t TextReader::find_line_end() {
    const std::string_view line = pending();
    for (scanned_ += plain_words_length(line.substr(scanned_)); scanned_ < line.size();
         ++scanned_) {
        const auto byte = static_cast<unsigned char>(line[scanned_]);
        if (byte >= ' ' && byte < 0x80) continue;
        if (byte == '\n' || byte == '\r') return 1;
        is_plain_ = false;
        const std::string_view rest = line.substr(scanned_);
        for (const std::string_view end : unicode_line_ends) {
            if (rest.starts_with(end)) return end.size();
            if (!is_finished_ && end.starts_with(rest)) return 0;
        }
    }
    return 0;
}

std::optional<TextLine> TextReader::next_line() {
    if (!skip_rest_of_line_end()) return std::nullopt;
    const std::size_t end_length = find_line_end();
    if (end_length == 0 && !is_finished_) return std::nullopt;

    std::string_view bytes = pending().substr(0, std::exchange(scanned_, 0));
    follows_return_ = pending().substr(bytes.size()).starts_with('\r');
    position_ += bytes.size() + end_length;
    if (end_length == 0) bytes = bytes.substr(0, bytes.find_last_not_of(end_padding) + 1);
    const TextLine line = std::exchange(is_plain_, true) ? TextLine{bytes, {}, end_length != 0}
                                                         : decode(bytes, end_length != 0);
    if (!line.is_ended && line.text.empty()) return std::nullopt;
    return line;
}

TextLine TextReader::decode(std::string_view bytes, bool is_ended) {
    // Files that were joined together have these marks in the middle.
    while (bytes.starts_with(end_of_file_mark) || bytes.starts_with(utf8_byte_order_mark)) {
        bytes.remove_prefix(bytes[0] == end_of_file_mark ? 1 : utf8_byte_order_mark.size());
    }
    const bool is_unicode = is_utf8(bytes);
    decoded_ = is_unicode ? compose_accents(bytes) : from_windows_1252(bytes);
    return {decoded_, is_unicode ? std::string_view() : bytes, is_ended};
}

std::vector<std::string> text_lines(std::string_view bytes) {
    std::vector<std::string> lines;
    TextReader reader(bytes);
    while (const std::optional<TextLine> line = reader.next_line()) lines.emplace_back(line->text);
    return lines;
}

}  // namespace jit360
