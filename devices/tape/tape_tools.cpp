#include "devices/tape/tape_tools.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "arch/ebcdic.hpp"
#include "devices/tape/formats.hpp"
#include "support/strings.hpp"

namespace jit360::devices {
namespace {

using Kind = TapeRecord::Kind;

constexpr std::size_t label_size = 80;

bool is_printable(char32_t character) {
    return character >= ' ' && character <= '~';
}

std::string label_field(std::string text, std::size_t width, const char* name) {
    if (text.size() > width) {
        throw std::invalid_argument(
            fmt::format("the {} '{}' is longer than {} characters", name, text, width));
    }
    for (char& letter : text) {
        if (!is_printable(static_cast<Byte>(letter))) {
            throw std::invalid_argument(fmt::format("the {} must be printable ASCII", name));
        }
        if (letter >= 'a' && letter <= 'z') letter = static_cast<char>(letter - 'a' + 'A');
    }
    text.resize(width, ' ');
    return text;
}

std::vector<Byte> label_block(std::string text, char filler) {
    text.resize(label_size, filler);
    std::vector<Byte> block;
    for (const char letter : text) block.push_back(*to_ebcdic(static_cast<Byte>(letter)));
    return block;
}

/// An empty one is a tape mark.
std::vector<std::vector<Byte>> first_records(const NewTape& tape) {
    constexpr std::size_t owner_column = 41;
    if (tape.volume_serial.empty()) {
        if (!tape.owner.empty()) throw std::invalid_argument("an owner needs a volume serial");
        return {{}, {}};
    }
    std::string volume = "VOL1" + label_field(tape.volume_serial, 6, "volume serial");
    volume.resize(owner_column, ' ');
    volume += label_field(tape.owner, 10, "owner");
    return {label_block(volume, ' '), label_block("HDR1", '0'), {}};
}

std::optional<std::string> label_text(std::span<const Byte> block) {
    constexpr std::array<std::string_view, 7> names{"VOL", "HDR", "EOF", "EOV",
                                                    "UVL", "UHL", "UTL"};
    if (block.size() != label_size) return std::nullopt;
    std::string text;
    for (const Byte code : block) {
        const char32_t character = from_ebcdic(code);
        text += is_printable(character) ? static_cast<char>(character) : '.';
    }
    const bool named = std::ranges::find(names, text.substr(0, 3)) != names.end();
    if (!named || text[3] < '1' || text[3] > '9') return std::nullopt;
    erase_trailing_blanks(text);
    return text;
}

void count_block(TapeFile& file, std::span<const Byte> block, Kind kind) {
    constexpr std::size_t most_labels = 32;
    // Labels come first in their file, so what merely looks like one later is data.
    if (file.labels.size() == file.blocks && file.blocks < most_labels) {
        if (auto label = label_text(block)) file.labels.push_back(std::move(*label));
    }
    file.shortest = file.blocks == 0 ? block.size() : std::min(file.shortest, block.size());
    file.longest = std::max(file.longest, block.size());
    file.bytes += block.size();
    ++file.blocks;
    if (kind == Kind::bad_block) ++file.bad_blocks;
}

std::string remarks(const TapeFile& file) {
    std::string text;
    if (file.bad_blocks != 0) text += fmt::format("  {} with a data check", file.bad_blocks);
    if (file.tape_marks == 0) text += "  no tape mark";
    if (file.tape_marks > 1) text += fmt::format("  {} tape marks", file.tape_marks);
    return text;
}

}  // namespace

void create_tape(const std::string& path, const NewTape& tape) {
    const bool simh = tape.format.value_or(tape_format_for(path)) == TapeFormat::simh;
    std::vector<Byte> image;
    std::uint16_t chunk = 0;
    for (const auto& record : first_records(tape)) {
        if (simh) {
            encode_simh_record(record, image);
        } else {
            const bool het = tape.format.value_or(tape_format_for(path)) == TapeFormat::het;
            chunk = encode_aws_record(record, chunk, {.compress = het}, image);
        }
    }
    HostFile::create(path, tape.if_exists, [&](HostFile& file) { file.write(0, image); });
}

TapeListing list_tape(const std::string& path) {
    TapeImage image(HostFile(path, HostFile::Mode::read_only));
    TapeListing listing;
    listing.format = image.format();
    auto& files = listing.files;
    try {
        std::vector<Byte> block;
        for (Kind kind = image.read(block); kind != Kind::nothing; kind = image.read(block)) {
            const bool is_mark = kind == Kind::tape_mark;
            if (files.empty() || (!is_mark && files.back().tape_marks != 0)) files.emplace_back();
            if (is_mark) {
                ++files.back().tape_marks;
            } else {
                count_block(files.back(), block, kind);
            }
        }
        listing.ignored_bytes = image.file().size() - image.offset();
    } catch (const FileError& error) {
        listing.damage = error.what();
    }
    return listing;
}

std::string to_string(const TapeListing& listing) {
    std::string text = fmt::format("{} tape\n", name_of(listing.format));
    if (!listing.files.empty()) text += "File    Blocks  Shortest   Longest         Bytes\n";
    std::uint64_t number = 1;
    for (const TapeFile& file : listing.files) {
        text += fmt::format("{:4}{:10}{:10}{:10}{:14}{}\n", number, file.blocks, file.shortest,
                            file.longest, file.bytes, remarks(file));
        for (const std::string& label : file.labels) text += "      " + label + '\n';
        number += file.tape_marks;
    }
    if (listing.ignored_bytes != 0) {
        text += fmt::format("{} bytes at the end are not a whole block\n", listing.ignored_bytes);
    }
    return text;
}

}  // namespace jit360::devices
