#include "tools/boot/file_scope.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "devices/config/words.hpp"
#include "support/strings.hpp"

namespace jit360::tools {
namespace {

using devices::DeviceError;

/// With every link followed. Empty if that fails, or ends at a link to nothing.
std::filesystem::path real_path_of(const std::string& path) {
    std::error_code error;
    const auto real =
        std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
    return error || std::filesystem::is_symlink(real, error) ? std::filesystem::path() : real;
}

bool is_present(const std::string& path) {
    return ::access(path.c_str(), F_OK) == 0;
}

bool is_among(const std::vector<std::string>& paths, const std::string& path) {
    return std::ranges::find(paths, path) != paths.end();
}

/// Tapes and disks write only to files that are of their format, or new.
bool overwrites_any_file(const std::string& type) {
    constexpr std::array writers{"1403", "1442", "1443", "2540P", "3203", "3211", "3525"};
    return std::ranges::find(writers, type) != writers.end();
}

/// Whether the option opens a port, or names a file of its own.
bool reaches_further(const std::string& option) {
    const std::string word = to_upper(option);
    const std::string name = word.substr(0, word.find('='));
    constexpr std::array harmless{"AWSTAPE",   "CHUNKSIZE", "COMPRESS",  "CU",       "DEONIRQ",
                                  "EOTMARGIN", "FCB",       "IDRC",      "INDEX",    "LEVEL",
                                  "LPI",       "LPP",       "MAXSIZE",   "MAXSIZEK", "MAXSIZEM",
                                  "METHOD",    "READONLY",  "STRICTSIZE"};
    return word == "SOCKDEV" ||
           (name != word && std::ranges::find(harmless, name) == harmless.end());
}

}  // namespace

FileScope::FileScope(const std::string& configuration, const devices::Installation& installation) {
    const std::filesystem::path own = real_path_of(configuration).parent_path();
    trees_.push_back(own);
    for (const auto& [statement, origin] : installation.units) {
        home_ = statement.folder;
        if (statement.arguments.empty()) continue;
        const std::string& name = statement.arguments.front();
        const std::filesystem::path file = real_path_of(statement.path(name));
        std::error_code error;
        if (!std::filesystem::is_regular_file(file, error)) continue;
        folders_.push_back(file.parent_path());
        if (overwrites_any_file(statement.type)) printouts_.push_back(file);
        if (!name.starts_with('/') &&
            real_path_of(home_.empty() ? "." : home_) == own.parent_path()) {
            trees_.push_back(own.parent_path());
        }
    }
}

bool FileScope::is_within_reach(const std::string& real_path) const {
    const auto is_plain_below = [&](const std::string& folder) {
        return real_path.starts_with(folder + '/') &&
               real_path.find("/.", folder.size()) == std::string::npos;
    };
    const std::string folder = real_path.substr(0, real_path.rfind('/'));
    return std::ranges::any_of(trees_, is_plain_below) ||
           (is_among(folders_, folder) && is_plain_below(folder));
}

std::string FileScope::find(const std::string& file, Authority authority) const {
    const std::string at_home = devices::path_in(file, home_);
    std::string path = is_present(file) && !is_present(at_home) ? file : at_home;
    if (authority == Authority::operators) return path;
    path = real_path_of(path);
    std::error_code error;
    if (path.empty() || !is_within_reach(path) ||
        (is_present(path) && !std::filesystem::is_regular_file(path, error))) {
        throw DeviceError(devices::quote(file) + " is outside the configuration's folders");
    }
    return path;
}

std::vector<std::string> FileScope::find_media(const std::string& type,
                                               std::vector<std::string> arguments,
                                               Authority authority) const {
    const bool is_guest = authority == Authority::guests;
    if (is_guest && std::ranges::any_of(arguments, reaches_further)) {
        throw DeviceError("a guest may give no option that opens a port or another file");
    }
    const auto is_socket = [](const std::string& word) { return to_upper(word) == "SOCKDEV"; };
    if (std::ranges::any_of(arguments, is_socket)) return arguments;
    // The first is a file, and so is any other that exists: a reader takes several.
    for (std::string& word : arguments) {
        const bool is_first = &word == &arguments.front();
        if (word == "*" ||
            !(is_first || is_present(word) || is_present(devices::path_in(word, home_))))
            continue;
        word = find(word, authority);
        if (is_guest && overwrites_any_file(type) && is_present(word) &&
            !is_among(printouts_, word)) {
            throw DeviceError("a guest may not overwrite " + word);
        }
    }
    return arguments;
}

}  // namespace jit360::tools
