#include "hosted/data/reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <streambuf>

#include "hosted/data/binding.hpp"

namespace jit360::hosted {
namespace {

constexpr std::streamsize largest_read = 64 << 10U;

/// The columns that an editor shows, with a tab stop at every eighth.
std::vector<Byte> expand_tabs(std::span<const Byte> codes) {
    constexpr Byte ebcdic_tab = 0x05;
    std::vector<Byte> columns;
    for (const Byte code : codes) {
        if (code == ebcdic_tab) {
            columns.resize((columns.size() / 8 + 1) * 8, ebcdic_blank);
        } else {
            columns.push_back(code);
        }
    }
    return columns;
}

/// Any bytes can be read as Windows-1252, but these would make nonsense. EBCDIC has its letters and
/// digits beyond ASCII and its blank at '@', and packed or binary fields have control codes.
bool is_binary_data(const TextLine& line) {
    if (line.text.find('\0') != std::string_view::npos) return true;
    const std::string_view bytes = line.eight_bit;
    const auto is_control = [](Byte b) { return b < ' ' && b != '\t' && b != '\f' && b != 0x1B; };
    const auto is_ebcdic = [](Byte b) { return b == ebcdic_blank || b > 0x80; };
    const std::size_t shortest = line.is_ended ? 16 : 3;
    return std::ranges::any_of(bytes, is_control) ||
           (bytes.size() >= shortest && bytes.find(' ') == std::string_view::npos &&
            std::ranges::count_if(bytes, is_ebcdic) > std::ssize(bytes) / 2);
}

}  // namespace

std::optional<std::span<const Byte>> Reader::line(std::size_t record_length) {
    ++line_number_;
    if (!(image_length_ != 0 ? read_card_image() : read_text(record_length))) return std::nullopt;
    while (!columns_.empty() && columns_.back() == ebcdic_blank) columns_.pop_back();
    return columns_;
}

bool Reader::read_card_image() {
    const std::span<const Byte> image = bytes(image_length_);
    if (!image.empty() && image.size() < image_length_) {
        throw DataError(fmt::format("{} record {}: the file ends after {} of its {} bytes", name_,
                                    line_number_, image.size(), image_length_));
    }
    columns_.assign(image.begin(), image.end());
    return !image.empty();
}

bool Reader::read_text(std::size_t record_length) {
    if (unbroken_.empty()) {
        const std::optional<TextLine> line = text_line();
        if (!line) return false;
        if (is_binary_data(*line)) reject_as_binary("this is not text");
        try {
            codec_.encode(line->text, columns_);
        } catch (const std::invalid_argument& error) {
            reject(error.what());
        }
        if (line->text.find('\t') != std::string_view::npos) columns_ = expand_tabs(columns_);
        const bool is_unbroken = line_number_ == 1 && !line->is_ended && record_length != 0 &&
                                 columns_.size() % record_length == 0;
        if (!is_unbroken) return true;
        unbroken_ = columns_;
    }
    const std::size_t start = std::min((line_number_ - 1) * record_length, unbroken_.size());
    const auto rest = std::span(unbroken_).subspan(start);
    const auto record = rest.first(std::min(record_length, rest.size()));
    columns_.assign(record.begin(), record.end());
    return !record.empty();
}

std::span<const Byte> Reader::bytes(std::size_t count) {
    while (pending().size() < count && fill()) continue;
    const std::string_view taken = pending().substr(0, count);
    position_ += taken.size();
    return {reinterpret_cast<const Byte*>(taken.data()), taken.size()};
}

void Reader::reject(std::string_view cause) const {
    throw DataError(fmt::format("{} line {}: {}", name_, line_number_, cause));
}

void Reader::reject_as_binary(std::string_view sign) const {
    reject(fmt::format("{}; if the file holds EBCDIC records, bind it with --dd NAME=PATH,binary",
                       sign));
}

bool Reader::fill() {
    at_end_ = at_end_ || input_.sgetc() == std::streambuf::traits_type::eof();
    if (at_end_) return false;
    buffer_.erase(0, position_);
    position_ = 0;
    const std::size_t kept = buffer_.size();
    const std::streamsize ready = std::clamp<std::streamsize>(input_.in_avail(), 1, largest_read);
    buffer_.resize(kept + ready);
    buffer_.resize(kept + input_.sgetn(&buffer_[kept], ready));
    return true;
}

std::optional<TextLine> Reader::text_line() {
    constexpr std::size_t longest = RecordFormat::longest;
    std::optional<TextLine> line = text_.next_line();
    while (!line && !at_end_ && text_.pending().size() <= longest) {
        if (fill()) {
            text_.feed(pending());
            position_ = buffer_.size();
        } else {
            text_.finish();
        }
        line = text_.next_line();
    }
    if ((line ? line->text : text_.pending()).size() > longest) {
        reject_as_binary(fmt::format("more than {} bytes have no line end", longest));
    }
    return line;
}

}  // namespace jit360::hosted
