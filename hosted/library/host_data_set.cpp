#include "hosted/library/host_data_set.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <optional>

#include "arch/big_endian.hpp"
#include "hosted/data/codec.hpp"
#include "support/files.hpp"
#include "support/strings.hpp"
#include "support/text_reader.hpp"
#include "support/unicode.hpp"

namespace jit360::hosted {
namespace {

namespace fs = std::filesystem;

/// Begins a file of blocks. Then come the directory entry, and each block behind its TTR and the
/// lengths of its key and data.
constexpr std::string_view blocks_mark{"\0jit360 blocks 1", 16};
constexpr std::size_t stored_block_header = 6;
constexpr std::size_t longest_attributes = 256;

std::string_view as_text(std::span<const Byte> bytes) {
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

bool holds_blocks(std::span<const Byte> bytes) {
    return as_text(bytes).starts_with(blocks_mark);
}

bool looks_like_text(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return true;
    const auto is_binary = [](char c) {
        return static_cast<Byte>(c) < ' ' &&
               std::string_view("\t\n\r\f\x1A").find(c) == std::string_view::npos;
    };
    return std::ranges::none_of(bytes, is_binary) &&
           (bytes.find('\n') != std::string_view::npos || is_utf8(bytes));
}

fs::path attributes_path(const fs::path& path) {
    return path.parent_path() / ('.' + path.filename().string() + ".dcb");
}

std::optional<RecordFormat> read_attributes(const fs::path& path) {
    const std::string file = attributes_path(path);
    if (!fs::is_regular_file(file)) return std::nullopt;
    RecordFormat format;
    try {
        for (const std::string& line : text_lines(as_text(read_file(file, longest_attributes)))) {
            for (std::size_t at = 0; at < line.size();) {
                const std::size_t end = std::min(line.find_first_of(", ", at), line.size());
                if (end != at && !format.set(to_upper(line.substr(at, end - at)))) {
                    throw std::invalid_argument("it takes RECFM, LRECL and BLKSIZE");
                }
                at = end + 1;
            }
        }
    } catch (const std::invalid_argument& error) {
        throw std::runtime_error(fmt::format("{}: {}", file, error.what()));
    }
    if (format.recfm == 0 || (format.lrecl == 0 && format.blksize == 0)) return std::nullopt;
    const bool is_fixed = format.kind() == RecordFormat::fixed;
    return format.merged({0, is_fixed ? format.blksize : std::uint16_t{},
                          is_fixed ? format.lrecl : RecordFormat::longest});
}

/// Its member name is what precedes the first dot. Empty if the file cannot be a member.
std::string member_name_of(const fs::path& file) {
    const std::string spelled = file.filename();
    std::string name;
    for (std::size_t at = 0; at < spelled.size() && spelled[at] != '.'; ++at) {
        const auto code =
            spelled[at] == '%' ? parse_number<Byte>(spelled.substr(at + 1, 2), 16) : std::nullopt;
        name += code ? static_cast<char>(*code) : to_upper(spelled[at]);
        if (code) at += 2;
    }
    return name.size() <= name_size ? name : "";
}

std::vector<fs::path> sorted_entries(const fs::path& folder) {
    std::vector<fs::path> entries;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
        if (!entry.path().filename().string().starts_with('.')) entries.push_back(entry.path());
    }
    std::ranges::sort(entries);
    return entries;
}

std::vector<fs::path> member_files(const fs::path& folder) {
    std::vector<fs::path> files = sorted_entries(folder);
    std::erase_if(files, [](const fs::path& file) {
        return member_name_of(file).empty() || !fs::is_regular_file(file);
    });
    return files;
}

bool is_file_of_blocks(const fs::path& file) {
    return holds_blocks(read_file(file, blocks_mark.size()));
}

Member append_blocks(StoredDataSet& data, std::span<const Byte> bytes) {
    const Member entry = Member::load(bytes.subspan(blocks_mark.size()));
    bytes = bytes.subspan(blocks_mark.size() + entry.bytes().size());
    StoredDataSet original;
    std::size_t size = 0;
    while (!bytes.empty()) {
        const bool has_header = bytes.size() >= stored_block_header;
        const std::size_t keys = has_header ? bytes[3] : 0;
        const std::size_t length = has_header ? load_big_endian<std::uint16_t>(&bytes[4]) : 0;
        if (stored_block_header + keys + length > bytes.size()) {
            throw DamagedData("its last block is cut short");
        }
        check_container_size(size += bytes[2] * sizeof(Block) / 8);
        const auto key = bytes.subspan(stored_block_header, keys);
        const auto rest = bytes.subspan(stored_block_header + keys, length);
        original.place(Ttr::load(bytes.data()),
                       {{rest.begin(), rest.end()}, {key.begin(), key.end()}});
        data.key_length = static_cast<Byte>(keys);
        bytes = bytes.subspan(stored_block_header + keys + length);
    }
    Member member = data.copy_member(original, entry);
    if (!data.is_partitioned) data.truncate(data.end().before());
    return member;
}

Member append_file(StoredDataSet& data, const fs::path& file, CodePage page) {
    try {
        check_container_size(fs::file_size(file));
        const std::vector<Byte> bytes = read_file(file, largest_container);
        if (holds_blocks(bytes)) {
            data.holds_lines = false;
            data.format = data.format.merged({RecordFormat::undefined, 0, RecordFormat::longest});
            return append_blocks(data, bytes);
        }
        const bool is_text = looks_like_text(as_text(bytes));
        if (!is_text && data.holds_lines && !data.is_partitioned) {
            data.holds_lines = false;
            data.holds_bytes = true;
            return {append_records(data, cut_into_records(bytes, {RecordFormat::undefined, 0,
                                                                  RecordFormat::longest}))};
        }
        if (!is_text) {
            const RecordFormat pieces{RecordFormat::undefined, 0, card_format.lrecl};
            return {append_records(
                data, cut_into_records(bytes, data.holds_lines ? pieces : data.format))};
        }
        const bool keeps_blanks = !data.holds_lines && data.format.kind() != RecordFormat::fixed;
        const std::vector<Record> lines = records_of_text(as_text(bytes), page, keeps_blanks);
        for (const Record& line : lines) {
            if (data.holds_lines || line.size() <= capacity_of(data.format)) continue;
            throw DamagedData(fmt::format("line {}: {} characters do not fit a record of {}",
                                          &line - lines.data() + 1, line.size(),
                                          capacity_of(data.format)));
        }
        return {append_records(data, lines)};
    } catch (const DamagedData& error) {
        throw std::runtime_error(fmt::format("{}: {}", file.string(), error.what()));
    }
}

/// In a folder that nothing describes, a file that is not fit to be a member is passed over.
void append_members(StoredDataSet& data, const std::vector<fs::path>& files, CodePage page) {
    constexpr std::size_t largest_stray_member = 16U << 20U;
    for (const fs::path& file : files) {
        if (data.holds_lines && fs::file_size(file) > largest_stray_member) continue;
        try {
            data.directory.emplace(member_name_of(file), append_file(data, file, page));
        } catch (const std::runtime_error&) {
            if (!data.holds_lines) throw;
        }
    }
}

StoredDataSet label_of(const fs::path& path, std::optional<RecordFormat> format) {
    StoredDataSet data;
    data.name = to_upper(path.filename().string());
    data.is_partitioned = fs::is_directory(path);
    data.holds_lines = !format;
    data.format = format.value_or(RecordFormat{});
    return data;
}

constexpr RecordFormat load_library_format{RecordFormat::undefined, 0, disk::longest_block};

/// A folder that nothing describes may have both load modules and text, and so be two libraries.
void add_libraries(std::vector<ContainedDataSet>& sets, const fs::path& folder, CodePage page) {
    const std::optional<RecordFormat> described = read_attributes(folder);
    const auto add = [&](std::optional<RecordFormat> format, bool wants_blocks) {
        sets.emplace_back(label_of(folder, format), [=](StoredDataSet& data) {
            std::vector<fs::path> files = member_files(folder);
            std::erase_if(files, [&](const fs::path& file) {
                return !described && is_file_of_blocks(file) != wants_blocks;
            });
            append_members(data, files, page);
        });
    };
    if (described) return add(described, false);
    const std::vector<fs::path> files = member_files(folder);
    if (std::ranges::any_of(files, is_file_of_blocks)) add(load_library_format, true);
    if (!std::ranges::all_of(files, is_file_of_blocks)) add(std::nullopt, false);
}

std::optional<std::string> as_text(const std::vector<Record>& records, bool keeps_blanks,
                                   const Codec& codec) {
    std::string text;
    for (const Record& record : records) {
        const std::size_t start = text.size();
        for (const Byte code : record) {
            const auto character = static_cast<Byte>(codec.decode(code));
            if (is_control_character(character)) return std::nullopt;
            append_utf8(text, character);
        }
        while (!keeps_blanks && text.size() > start && text.back() == ' ') text.pop_back();
        text += '\n';
    }
    return text;
}

std::vector<Byte> as_blocks(const StoredDataSet& data, const Member& member) {
    std::vector<Byte> bytes(blocks_mark.begin(), blocks_mark.end());
    const std::vector<Byte> entry = member.bytes();
    bytes.insert(bytes.end(), entry.begin(), entry.end());
    Ttr position = member.first.before();
    for (const Block* block : data.blocks_of(member)) {
        data.next(position);
        const std::size_t at = bytes.size();
        bytes.resize(at + stored_block_header);
        position.store(&bytes[at]);
        bytes[at + 3] = static_cast<Byte>(block->key.size());
        store_big_endian(&bytes[at + 4], static_cast<std::uint16_t>(block->data.size()));
        bytes.insert(bytes.end(), block->key.begin(), block->key.end());
        bytes.insert(bytes.end(), block->data.begin(), block->data.end());
    }
    return bytes;
}

/// In the plainest form that loses nothing of the records.
std::vector<Byte> file_contents(const StoredDataSet& data, const Member& member,
                                const Codec& codec) {
    constexpr Byte has_pointers = 0x60;
    const Byte kind = data.format.kind();
    if (data.key_length != 0 || (member.flags & has_pointers) != 0) return as_blocks(data, member);
    std::vector<Record> records;
    try {
        records = records_of(data, &member);
    } catch (const DamagedData&) {
        return as_blocks(data, member);
    }
    const auto fits = [&](const Record& record) {
        return data.holds_lines || data.holds_bytes || record.size() <= capacity_of(data.format);
    };
    if (!std::ranges::all_of(records, fits)) return as_blocks(data, member);
    if (const auto text = as_text(records, kind != RecordFormat::fixed, codec);
        text && !data.holds_bytes) {
        return {text->begin(), text->end()};
    }
    std::vector<Byte> bytes;
    for (const Record& record : records) {
        if (kind == RecordFormat::variable) {
            bytes.resize(bytes.size() + RecordFormat::descriptor);
            store_big_endian(&bytes[bytes.size() - RecordFormat::descriptor],
                             static_cast<std::uint16_t>(record.size() + RecordFormat::descriptor));
        }
        bytes.insert(bytes.end(), record.begin(), record.end());
    }
    const bool reads_back =
        kind != RecordFormat::undefined && !holds_blocks(bytes) && !looks_like_text(as_text(bytes));
    return reads_back ? bytes : as_blocks(data, member);
}

/// A link could lead out of the folder.
fs::path unlinked(fs::path path) {
    if (fs::is_symlink(path)) {
        throw std::runtime_error(fmt::format("cannot write {}: it is a link", path.string()));
    }
    return path;
}

/// The file that holds a member, however its name is spelled.
std::map<std::string, fs::path> files_by_member(const fs::path& folder) {
    std::map<std::string, fs::path> files;
    for (const fs::path& file : member_files(folder)) files.emplace(member_name_of(file), file);
    return files;
}

}  // namespace

std::string file_name_for(std::string_view name) {
    constexpr std::string_view plain = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789@#$-_.";
    std::string file;
    for (const char c : name.empty() ? " " : name) {
        const bool is_plain =
            plain.find(c) != std::string_view::npos && (c != '.' || !file.empty());
        file += is_plain ? std::string(1, c) : fmt::format("%{:02X}", static_cast<Byte>(c));
    }
    return file;
}

std::string recfm_letters(Byte recfm) {
    using R = RecordFormat;
    std::string letters(1, "UVFU"[recfm >> 6U]);
    for (const auto& [bit, letter] :
         {std::pair{R::blocked, 'B'}, {R::spanned, 'S'}, {R::asa, 'A'}, {R::machine, 'M'}}) {
        if ((recfm & bit) != 0) letters += letter;
    }
    return letters;
}

std::vector<Record> records_of_text(std::string_view bytes, CodePage page, bool keeps_blanks) {
    constexpr std::size_t tab_stop = 8;
    const Codec codec(page);
    std::vector<Record> records;
    Record codes;
    for (TextReader reader(bytes); const std::optional<TextLine> line = reader.next_line();) {
        Record& record = records.emplace_back();
        try {
            codec.encode(line->text, codes);
        } catch (const std::invalid_argument& error) {
            throw DamagedData(fmt::format("line {}: {}", records.size(), error.what()));
        }
        for (const Byte code : codes) {
            const bool is_tab = code == codec.encode('\t');
            record.resize(is_tab ? (record.size() / tab_stop + 1) * tab_stop : record.size() + 1,
                          is_tab ? ebcdic_blank : code);
        }
        while (!keeps_blanks && !record.empty() && record.back() == ebcdic_blank) record.pop_back();
        if (record.size() > RecordFormat::longest) {
            throw DamagedData(
                fmt::format("line {} has more than 32,760 characters", records.size()));
        }
    }
    return records;
}

StoredDataSet read_host_data_set(const std::string& path, CodePage page) {
    StoredDataSet data = label_of(path, read_attributes(path));
    if (data.is_partitioned) {
        std::vector<fs::path> files = member_files(path);
        if (data.holds_lines && std::ranges::any_of(files, is_file_of_blocks)) {
            data = label_of(path, load_library_format);
        }
        append_members(data, files, page);
    } else {
        append_file(data, path, page);
    }
    data.is_changed = false;
    return data;
}

void write_host_data_set(const StoredDataSet& data, const std::string& path, CodePage page) {
    const Codec codec(page);
    if (data.is_partitioned) {
        fs::create_directory(unlinked(path));
        const std::map<std::string, fs::path> files = files_by_member(path);
        for (const auto& [name, member] : data.directory) {
            std::string spelled = file_name_for(name);
            for (std::size_t dot = 0; (dot = spelled.find('.')) != std::string::npos;) {
                spelled.replace(dot, 1, "%2E");
            }
            const auto found = files.find(name);
            const fs::path file = found != files.end() ? found->second : fs::path(path) / spelled;
            replace_file(unlinked(file), file_contents(data, member, codec));
        }
    } else {
        replace_file(unlinked(path), file_contents(data, {{0, 1}}, codec));
    }
    if (data.format.recfm == 0) return static_cast<void>(fs::remove(attributes_path(path)));
    replace_file(
        unlinked(attributes_path(path)),
        bytes_of(fmt::format("RECFM={},LRECL={},BLKSIZE={}\n", recfm_letters(data.format.recfm),
                             std::min(data.format.lrecl, RecordFormat::longest),
                             std::min(data.format.blksize, RecordFormat::longest))));
}

void remove_other_members(const StoredDataSet& data, const std::string& path) {
    for (const auto& [name, file] : files_by_member(unlinked(path))) {
        if (!data.directory.contains(name)) fs::remove(file);
    }
}

void remove_host_data_set(const std::string& path) {
    if (fs::is_directory(fs::symlink_status(path))) remove_other_members({}, path);
    fs::remove(path);
    fs::remove(attributes_path(path));
}

std::vector<ContainedDataSet> read_folder(const std::string& path, CodePage page) {
    const fs::path folder = fs::canonical(path);
    std::vector<ContainedDataSet> sets;
    add_libraries(sets, folder, page);
    for (const fs::path& entry : sorted_entries(folder)) {
        if (fs::is_directory(entry)) {
            add_libraries(sets, entry, page);
        } else if (fs::is_regular_file(entry)) {
            sets.emplace_back(label_of(entry, read_attributes(entry)),
                              [=](StoredDataSet& data) { append_file(data, entry, page); });
        }
    }
    return sets;
}

}  // namespace jit360::hosted
