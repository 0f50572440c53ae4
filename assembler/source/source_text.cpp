#include "assembler/source/source_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>
#include <utility>

#include "arch/ebcdic.hpp"
#include "assembler/limits.hpp"
#include "support/strings.hpp"
#include "support/text_reader.hpp"
#include "support/unicode.hpp"

namespace jit360::assembler {
namespace {

constexpr char32_t byte_order_mark = 0xFEFF;
constexpr char32_t next_line = 0x85;
constexpr std::size_t tab_width = 8;
constexpr int card_length = 80;

[[noreturn]] void reject_as_too_large() {
    throw Unreadable(fmt::format("the file is larger than {} MiB", limit::file_bytes >> 20));
}

/// The byte that stands for a character in a column of source.
char column_of(char32_t character, CodePage page) {
    const std::optional<Byte> code = to_ebcdic(character, page);
    const bool is_c1_control = character >= 0x80 && character < 0xA0;
    return !code || is_c1_control ? substitute : static_cast<char>(ebcdic_to_column(*code, page));
}

/// Source has blanks. Those of EBCDIC are '@' in ASCII, and ASCII's are a rare control character.
bool has_ebcdic_blanks(std::string_view start) {
    const auto is_ebcdic = [](Byte b) { return b == ebcdic_blank || b == 0x5C || b > 0x80; };
    return std::ranges::count(start, ebcdic_blank) > 8 * std::ranges::count(start, ' ') &&
           std::ranges::count_if(start, is_ebcdic) > std::ssize(start) / 2;
}

/// The first card decides for a deck, whose later cards may hold any data.
bool looks_like_ebcdic(std::string_view bytes) {
    const std::string_view card = bytes.substr(0, card_length);
    const bool may_be_deck =
        bytes.size() % card_length == 0 && card.find_first_of("\n\r ") == std::string_view::npos;
    return has_ebcdic_blanks(bytes.substr(0, 4000)) || (may_be_deck && has_ebcdic_blanks(card));
}

/// Whether X'15' and X'25' end lines, or are data punched into 80-byte card images.
bool has_line_ends(std::string_view ebcdic) {
    const std::size_t first = ebcdic.find_first_of("\x15\x25");
    if (ebcdic.size() % card_length != 0) return first != std::string_view::npos;
    const auto count = std::ranges::count_if(ebcdic, [](char c) { return c == 0x15 || c == 0x25; });
    return first <= card_length + 1 && count >= std::ssize(ebcdic) / (card_length + 2);
}

void append_column(SourceFile& file, char column, char32_t character) {
    if (column == substitute || character > 0xFF) {
        if (file.substitutes.size() == limit::statements) throw Unreadable("the file is not text");
        file.substitutes.emplace_hint(file.substitutes.end(), file.text.size(), character);
    }
    file.text += column;
}

/// Appends a code that is data even if it is a control character.
void append_punched(SourceFile& file, Byte code, CodePage page) {
    const auto column = static_cast<char>(ebcdic_to_column(code, page));
    append_column(file, column == '\n' ? substitute : column, from_ebcdic(code, page));
}

SourceFile decode_ebcdic(const std::string& name, std::string_view bytes, CodePage page) {
    if (bytes.ends_with('\x1A') && bytes.size() % card_length != 0) bytes.remove_suffix(1);
    const bool is_stream = has_line_ends(bytes);
    if (!is_stream && bytes.size() % card_length != 0) {
        throw Unreadable(
            fmt::format("the file is in EBCDIC, but has neither line ends nor whole cards: its "
                        "last has {} of 80 bytes",
                        bytes.size() % card_length));
    }
    SourceFile file{name, {}, {}};
    if (!is_stream) file.card_images = page;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        const char32_t character = from_ebcdic(static_cast<Byte>(bytes[i]), page);
        if (is_stream && character == '\r') continue;
        if (is_stream && (character == '\n' || character == next_line)) {
            file.text += '\n';
        } else {
            append_punched(file, static_cast<Byte>(bytes[i]), page);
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
    const bool is_unicode = is_utf8(bytes);
    return std::ranges::any_of(bytes, [&](Byte c) {
        return (c < ' ' && c != '\n' && c != '\t') || (!is_unicode && c >= 0x80 && c < 0xA0);
    });
}

SourceFile decode_translated_deck(const std::string& name, std::string_view bytes, CodePage page) {
    SourceFile file{name, {}, {}, false};
    file.card_images = page;
    for (; !bytes.empty(); bytes.remove_prefix(card_length + 1)) {
        for (const char c : bytes.substr(0, card_length))
            append_punched(file, column_to_ebcdic(c, page), page);
        file.text += '\n';
    }
    return file;
}

void append_line(SourceFile& file, std::string_view line, CodePage page) {
    const std::size_t start = file.text.size();
    if (std::ranges::all_of(line, [](Byte c) { return c >= ' ' && c < 0x80; })) {
        file.text += line;
        return;
    }
    while (!line.empty()) {
        const char32_t character = take_character(line);
        if (character == '\t') {
            file.text.append(tab_width - (file.text.size() - start) % tab_width, ' ');
            if (file.text.size() > limit::file_bytes) reject_as_too_large();
        } else if (character != '\f' && character != byte_order_mark) {
            append_column(file, column_of(character, page), character);
        }
    }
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
    append_utf8(text, is_control_character(character) ? replacement_character : character);
}

}  // namespace

SourceFile decode_source(const std::string& name, std::string_view bytes, CodePage page) {
    if (bytes.size() > limit::file_bytes) reject_as_too_large();
    if (looks_like_ebcdic(bytes)) return decode_ebcdic(name, bytes, page);
    if (is_translated_deck(bytes)) return decode_translated_deck(name, bytes, page);
    SourceFile file{name, {}, {}};
    std::string& text = file.text;
    text.reserve(bytes.size() + 1);
    bool has_line_end = false;
    TextReader reader(bytes);
    while (const std::optional<TextLine> line = reader.next_line()) {
        append_line(file, line->text, page);
        if (line->is_ended) text += '\n';
        has_line_end |= line->is_ended;
        file.is_unicode &= line->eight_bit.empty();
    }
    if (!has_line_end && text.size() % card_length == 0) separate_cards(file);
    const bool begins_with_nul = text.empty() ? bytes.starts_with('\0') : text[0] == '\0';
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
    part.card_images = file.card_images;
    part.first_line = static_cast<std::uint32_t>(file.first_line + first);
    for (auto it = file.substitutes.lower_bound(begin); it != file.substitutes.lower_bound(end);
         ++it) {
        part.substitutes.emplace(it->first - begin, it->second);
    }
    return part;
}

std::string to_columns(std::string_view text) {
    std::string columns;
    const std::string unicode = is_utf8(text) ? compose_accents(text) : from_windows_1252(text);
    for (std::string_view rest = unicode; !rest.empty();) {
        columns += column_of(take_character(rest), CodePage::cp037);
    }
    return columns;
}

std::string display_line(const SourceFile& file, std::size_t offset) {
    constexpr std::size_t widest = 160;
    std::string line;
    const std::size_t end = std::min(file.text.size(), offset + widest);
    for (std::size_t at = offset; at < end && file.text[at] != '\n'; ++at) {
        const auto original = file.substitutes.find(at);
        append_printable(
            line, original != file.substitutes.end() ? original->second : Byte(file.text[at]));
    }
    erase_trailing_blanks(line);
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
