#include "assembler/source/source_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>
#include <utility>

#include "arch/ebcdic.hpp"
#include "assembler/limits.hpp"
#include "assembler/source/utf8.hpp"

namespace jit360::assembler {
namespace {

using namespace std::string_view_literals;

constexpr char32_t byte_order_mark = 0xFEFF;
constexpr char32_t replacement = 0xFFFD;
constexpr char32_t next_line = 0x85;
constexpr std::size_t tab_width = 8;
constexpr int card_length = 80;

[[noreturn]] void reject_as_too_large() {
    throw Unreadable(fmt::format("the file is larger than {} MiB", limit::file_bytes >> 20));
}

/// Yields a file's characters, whatever its encoding.
class Characters {
public:
    /// Source begins with an ASCII character or a mark, so the first bytes show the encoding.
    explicit Characters(std::string_view bytes) : rest_(bytes) {
        if (bytes.size() < 2) return;
        big_endian_ = bytes[0] == '\0' || bytes.starts_with("\xFE\xFF");
        if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) {
            width_ = 4;
        } else if (big_endian_ || bytes[1] == '\0' || bytes.starts_with("\xFF\xFE")) {
            width_ = 2;
        }
    }

    [[nodiscard]] bool done() const { return rest_.size() < width_; }

    [[nodiscard]] bool is_unicode() const { return is_unicode_; }

    char32_t next() {
        const char32_t first = unit();
        if (first < 0x80) return first;
        if (width_ == 1) {
            const std::optional<char32_t> character = finish_utf8(first);
            is_unicode_ &= character.has_value();
            return character.value_or(first);
        }
        if (width_ == 4 || (first & 0xFC00) != 0xD800 || done()) return first;
        return 0x10000 + ((first & 0x3FF) << 10 | (unit() & 0x3FF));
    }

private:
    char32_t unit() {
        char32_t value = 0;
        for (std::size_t i = 0; i < width_; ++i) {
            value = value << 8 | static_cast<Byte>(rest_[big_endian_ ? i : width_ - 1 - i]);
        }
        rest_.remove_prefix(width_);
        return value;
    }

    /// Empty if the byte begins no valid sequence.
    std::optional<char32_t> finish_utf8(char32_t lead) {
        if (lead < 0xC2 || lead > 0xF4) return std::nullopt;
        const std::size_t count = std::countl_one(static_cast<Byte>(lead)) - 1;
        char32_t value = lead & 0x3FU >> count;
        for (std::size_t i = 0; i < count; ++i) {
            if (i == rest_.size() || (rest_[i] & 0xC0) != 0x80) return std::nullopt;
            value = value << 6 | (rest_[i] & 0x3F);
        }
        if (count > 1 && value < 0x800) return std::nullopt;
        rest_.remove_prefix(count);
        return value;
    }

    std::string_view rest_;
    std::size_t width_ = 1;
    bool big_endian_ = false;
    bool is_unicode_ = true;
};

/// In a file that is not Unicode, X'80' to X'9F' are punctuation of some unknown code page.
bool needs_substitute(char32_t character) {
    return character > 0xFF || character == substitute || (character >= 0x80 && character < 0xA0);
}

/// Source has blanks. Those of EBCDIC are '@' in ASCII, and ASCII's are a rare control character.
bool looks_like_ebcdic(std::string_view bytes) {
    const std::string_view start = bytes.substr(0, 4000);
    const auto is_ebcdic = [](Byte b) { return b == ebcdic_blank || b == 0x5C || b > 0x80; };
    return std::ranges::count(start, ebcdic_blank) > 8 * std::ranges::count(start, ' ') &&
           std::ranges::count_if(start, is_ebcdic) > std::ssize(start) / 2;
}

/// Whether X'15' and X'25' end lines, or are data punched into 80-byte card images.
bool has_line_ends(std::string_view ebcdic) {
    const std::size_t first = ebcdic.find_first_of("\x15\x25");
    if (ebcdic.size() % card_length != 0) return first != std::string_view::npos;
    const auto count = std::ranges::count_if(ebcdic, [](char c) { return c == 0x15 || c == 0x25; });
    return first <= card_length + 1 && count >= std::ssize(ebcdic) / (card_length + 2);
}

/// Appends a character that is data even if it is a control character.
void append_punched(SourceFile& file, char32_t character) {
    const bool is_reserved = character == '\n' || character == substitute;
    if (is_reserved) file.substitutes.emplace(file.text.size(), character);
    file.text += is_reserved ? substitute : static_cast<char>(character);
}

SourceFile decode_ebcdic(const std::string& name, std::string_view bytes, CodePage page) {
    if (bytes.ends_with('\x1A')) bytes.remove_suffix(1);
    const bool is_stream = has_line_ends(bytes);
    if (!is_stream && bytes.size() % card_length != 0) {
        throw Unreadable(
            fmt::format("the file is in EBCDIC, but has neither line ends nor whole cards: its "
                        "last has {} of 80 bytes",
                        bytes.size() % card_length));
    }
    SourceFile file{name, {}, {}};
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        const char32_t character = from_ebcdic(static_cast<Byte>(bytes[i]), page);
        if (is_stream && character == '\r') continue;
        if (is_stream && (character == '\n' || character == next_line)) {
            file.text += '\n';
        } else {
            append_punched(file, character);
        }
        if (!is_stream && (i + 1) % card_length == 0) file.text += '\n';
    }
    if (!file.text.ends_with('\n')) file.text += '\n';
    return file;
}

/// Whether every line has exactly 80 bytes, and some are control characters. Such a file is a
/// byte-for-byte translation of cards, in which those were punched as data.
bool is_translated_deck(std::string_view bytes) {
    constexpr std::size_t stride = card_length + 1;
    if (bytes.size() % stride != 0 || bytes.size() < 3 * stride || bytes[card_length - 1] == '\r')
        return false;
    for (std::size_t at = card_length; at < bytes.size(); at += stride) {
        if (bytes[at] != '\n') return false;
    }
    const auto is_control = [](char32_t c) {
        return (c < ' ' && c != '\n' && c != '\t') || (c >= 0x80 && c < 0xA0);
    };
    for (Characters characters(bytes); !characters.done();) {
        if (is_control(characters.next())) return true;
    }
    return false;
}

SourceFile decode_translated_deck(const std::string& name, std::string_view bytes) {
    SourceFile file{name, {}, {}, false};
    for (; !bytes.empty(); bytes.remove_prefix(card_length + 1)) {
        for (const char c : bytes.substr(0, card_length))
            append_punched(file, static_cast<Byte>(c));
        file.text += '\n';
    }
    return file;
}

/// Cards that were converted from EBCDIC as they stood have no line ends.
void separate_cards(SourceFile& file) {
    const std::string cards = std::exchange(file.text, {});
    for (std::size_t at = 0; at < cards.size(); at += card_length)
        file.text += cards.substr(at, card_length) + '\n';
    for (const auto& [offset, character] : std::exchange(file.substitutes, {})) {
        file.substitutes.emplace(offset + offset / card_length, character);
    }
}

/// Removes the padding that some systems put at the end of a file.
void trim_end(SourceFile& file) {
    while (!file.text.empty()) {
        const char last = file.text.back();
        if (last == substitute && file.substitutes.rbegin()->second == substitute) {
            file.substitutes.erase(file.text.size() - 1);
        } else if (last != '\0' && last != '\n' && last != ' ') {
            return;
        }
        file.text.pop_back();
    }
}

void append_printable(std::string& text, char32_t character) {
    const bool is_control = character < 0x20 || (character >= 0x7F && character < 0xA0);
    const bool is_surrogate = character >= 0xD800 && character < 0xE000;
    if (is_control || is_surrogate || character > 0x10FFFF) character = replacement;
    append_utf8(text, character);
}

}  // namespace

SourceFile decode_source(const std::string& name, std::string_view bytes, CodePage page) {
    if (bytes.size() > limit::file_bytes) reject_as_too_large();
    if (looks_like_ebcdic(bytes)) return decode_ebcdic(name, bytes, page);
    if (is_translated_deck(bytes)) return decode_translated_deck(name, bytes);
    SourceFile file{name, {}, {}};
    std::string& text = file.text;
    text.reserve(bytes.size() + 1);
    std::size_t line_start = 0;
    char32_t previous = 0;
    Characters characters(bytes);
    while (!characters.done()) {
        const char32_t character = characters.next();
        if (character == '\r' || character == '\n') {
            if (character == '\r' || previous != '\r') text += '\n';
            line_start = text.size();
        } else if (character == '\t') {
            text.append(tab_width - (text.size() - line_start) % tab_width, ' ');
            if (text.size() > limit::file_bytes) reject_as_too_large();
        } else if (!needs_substitute(character)) {
            if (character != '\f') text += static_cast<char>(character);
        } else if (character != byte_order_mark) {
            if (file.substitutes.size() == limit::statements)
                throw Unreadable("the file is not text");
            file.substitutes.emplace_hint(file.substitutes.end(), text.size(), character);
            text += substitute;
        }
        previous = character;
    }
    file.is_unicode = characters.is_unicode();
    if (line_start == 0 && text.size() % card_length == 0) separate_cards(file);
    const bool begins_with_nul = text.starts_with('\0');
    trim_end(file);
    if (begins_with_nul || text.find('\0') != std::string::npos) {
        throw Unreadable("the file is binary, not source text: it has NUL bytes");
    }
    if (!text.empty()) text += '\n';
    return file;
}

std::string read_file(const std::string& path) {
    const auto close = [](std::FILE* file) { std::fclose(file); };
    const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"), close);
    const auto failure = [] {
        return Unreadable("cannot read the file: " + std::generic_category().message(errno));
    };
    if (!file) throw failure();
    std::string bytes;
    std::array<char, 16384> block{};
    while (bytes.size() <= limit::file_bytes && std::feof(file.get()) == 0) {
        bytes.append(block.data(), std::fread(block.data(), 1, block.size(), file.get()));
        if (std::ferror(file.get()) != 0) throw failure();
    }
    if (bytes.size() > limit::file_bytes) reject_as_too_large();
    return bytes;
}

SourceFile read_source(const std::string& path, CodePage page) {
    return decode_source(path, read_file(path), page);
}

std::vector<std::string_view> lines_of(const SourceFile& file) {
    std::vector<std::string_view> lines;
    for (std::string_view rest = file.text; !rest.empty();) {
        lines.push_back(rest.substr(0, rest.find('\n')));
        rest.remove_prefix(std::min(rest.size(), lines.back().size() + 1));
    }
    return lines;
}

SourceFile excerpt(const SourceFile& file, std::size_t first, std::size_t count) {
    const auto skip = [&](std::size_t at, std::size_t lines) {
        while (lines-- > 0 && at < file.text.size()) {
            at = std::min(file.text.find('\n', at), file.text.size() - 1) + 1;
        }
        return at;
    };
    const std::size_t begin = skip(0, first);
    const std::size_t end = skip(begin, count);
    SourceFile part{file.name, file.text.substr(begin, end - begin), {}, file.is_unicode};
    part.first_line = static_cast<std::uint32_t>(file.first_line + first);
    for (auto it = file.substitutes.lower_bound(begin); it != file.substitutes.lower_bound(end);
         ++it) {
        part.substitutes.emplace(it->first - begin, it->second);
    }
    return part;
}

std::string to_columns(std::string_view text) {
    std::string columns;
    for (Characters characters(text); !characters.done();) {
        const char32_t character = characters.next();
        columns += needs_substitute(character) ? substitute : static_cast<char>(character);
    }
    return columns;
}

std::string display_line(const SourceFile& file, std::size_t offset) {
    constexpr std::size_t widest = 160;
    std::string line;
    const std::size_t end = std::min(file.text.size(), offset + widest);
    for (std::size_t at = offset; at < end && file.text[at] != '\n'; ++at) {
        const char column = file.text[at];
        append_printable(line, column == substitute ? file.substitutes.at(at) : Byte(column));
    }
    line.erase(line.find_last_not_of(' ') + 1);
    return line;
}

std::string display(std::string_view text) {
    std::string result;
    for (const char column : text) append_printable(result, static_cast<Byte>(column));
    return result;
}

std::string cite(std::string_view text) {
    const char* ellipsis = text.size() > limit::name_length ? "..." : "";
    return fmt::format("'{}{}'", display(text.substr(0, limit::name_length)), ellipsis);
}

std::string describe_character(char32_t character) {
    std::string shown;
    append_printable(shown, character);
    return fmt::format("'{}' (U+{:04X})", shown, std::uint32_t{character});
}

}  // namespace jit360::assembler
