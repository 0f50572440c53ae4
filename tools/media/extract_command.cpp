// jit360 extract: lists the data sets of a tape, an XMIT file or a disk, or writes them to a
// folder.
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "hosted/job/deck.hpp"
#include "hosted/library/host_data_set.hpp"
#include "support/printable.hpp"
#include "tools/cli/option_values.hpp"
#include "tools/media/commands.hpp"
#include "tools/messages.hpp"

namespace jit360::tools {
namespace {

struct ExtractCommand {
    std::string path;
    std::optional<std::string> folder;
    std::vector<std::string> only;
    CodePage code_page = CodePage::cp037;
    bool force = false;
};

std::string shown_name(const std::string& name) {
    return printable(hosted::to_utf8(name));
}

std::string describe_data_set(const hosted::StoredDataSet& data) {
    constexpr std::size_t names_per_line = 8;
    const bool has_format = data.format.recfm != 0;
    std::string text = fmt::format(
        "{:44} {:5} {:5} {:5} {:7} {:>7}\n", shown_name(data.name),
        data.is_partitioned ? "PO" : "PS",
        has_format ? hosted::recfm_letters(data.format.recfm) : "", data.format.lrecl,
        data.format.blksize, data.is_partitioned ? std::to_string(data.directory.size()) : "-");
    std::string line;
    std::size_t count = 0;
    for (const auto& [name, member] : data.directory) {
        line += fmt::format("  {:8}", shown_name(name));
        ++count;
        if (count % names_per_line != 0 && count != data.directory.size()) continue;
        erase_trailing_blanks(line);
        text += std::exchange(line, {}) + '\n';
    }
    return text;
}

/// Two files of a tape may have one name.
std::string unused_name(const std::string& name, std::set<std::string>& used) {
    std::string file = hosted::file_name_for(name);
    for (unsigned copy = 2; !used.insert(file).second; ++copy)
        file = fmt::format("{}.{}", hosted::file_name_for(name), copy);
    return file;
}

/// One data set that is damaged does not keep the others back.
ExitStatus extract(const ExtractCommand& command) {
    namespace fs = std::filesystem;
    std::vector<hosted::ContainedDataSet> sets =
        hosted::open_container(command.path, command.code_page);
    for (const std::string& name : command.only) {
        if (std::ranges::none_of(
                sets, [&](const auto& data) { return data.label().name == to_upper(name); })) {
            throw std::runtime_error(fmt::format("{} has no data set {}", command.path, name));
        }
    }
    std::erase_if(sets, [&](const hosted::ContainedDataSet& data) {
        return !command.only.empty() &&
               std::ranges::none_of(command.only, [&](const std::string& name) {
                   return data.label().name == to_upper(name);
               });
    });
    std::set<std::string> used;
    std::vector<fs::path> paths;
    for (const hosted::ContainedDataSet& data : sets) {
        const fs::path& path = paths.emplace_back(fs::path(command.folder.value_or("")) /
                                                  unused_name(data.label().name, used));
        if (!command.folder) continue;
        check_spares(path, command.path);
        if (!command.force && fs::exists(fs::symlink_status(path))) {
            throw std::runtime_error(fmt::format("{} exists; --force replaces it", path.string()));
        }
    }
    if (command.folder) fs::create_directories(*command.folder);

    ExitStatus status = ExitStatus::success;
    write_file("-", bytes_of(fmt::format("{:44} DSORG RECFM LRECL BLKSIZE Members\n", "Data set")));
    for (std::size_t index = 0; index < sets.size(); ++index) {
        std::shared_ptr<hosted::StoredDataSet> data;
        try {
            data = hosted::ContainedDataSet(std::move(sets[index])).contents();
        } catch (const std::runtime_error& error) {
            report(error.what());
            status = ExitStatus::bad_usage;
            continue;
        }
        write_file("-", bytes_of(describe_data_set(*data)));
        if (command.folder) hosted::write_host_data_set(*data, paths[index], command.code_page);
    }
    return status;
}

}  // namespace

void declare_extract(Grammar& command) {
    auto& settings = command.settings<ExtractCommand>();
    command
        .text("FILE", "", settings.path, "An AWS or HET tape, an XMIT file, or a CKD or CCKD disk")
        .required();
    command.text("-o,--output", "DIR", settings.folder,
                 "Write the data sets here, text as UTF-8; without it they are only listed");
    command.list("--only", "NAME", settings.only, "Take only this data set");
    command.value("--code-page", "037|500|1047", settings.code_page, parse_code_page,
                  "EBCDIC code page (default 037)");
    command.flag("--force", settings.force, "Replace files that exist");
    command.examples({"jit360 extract compilers.aws", "jit360 extract source.xmi -o source",
                      "jit360 extract mvsres.350 --only SYS1.MACLIB -o ."});
    command.action([&settings] { return extract(settings); });
}

}  // namespace jit360::tools
