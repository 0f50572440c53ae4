#include "assembler/source/library.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "assembler/source/source_text.hpp"
#include "support/strings.hpp"

namespace jit360::assembler {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> file_names(const std::string& member) {
    std::vector<std::string> names;
    for (const std::string suffix :
         {".cpy", "", ".copy", ".inc", ".mac", ".macro", ".proc", ".asm"}) {
        for (const std::string& stem : {member, to_upper(member), to_lower(member)}) {
            for (const std::string& name : {stem + suffix, stem + to_upper(suffix)}) {
                if (std::ranges::count(names, name) == 0) names.push_back(name);
            }
        }
    }
    return names;
}

std::string stem_of(std::string_view file_name) {
    return to_upper(file_name.substr(0, file_name.find('.')));
}

/// Sorted, or nothing if the folder cannot be listed or is so large that asking for names is
/// quicker.
std::optional<std::vector<std::string>> stems_in(const std::string& folder) {
    constexpr std::size_t most_files = 2000;
    std::vector<std::string> stems;
    std::error_code error;
    for (fs::directory_iterator file(folder.empty() ? "." : folder, error), end;
         !error && file != end; file.increment(error)) {
        if (stems.size() == most_files) return std::nullopt;
        stems.push_back(stem_of(file->path().filename().native()));
    }
    if (error) return std::nullopt;
    std::ranges::sort(stems);
    return stems;
}

}  // namespace

Library::Library(Workspace& workspace)
    : workspace_(workspace), folders_{fs::path(workspace.files.front().name).parent_path()} {
    const std::vector<std::string>& more = workspace.options.include_folders;
    folders_.insert(folders_.end(), more.begin(), more.end());
    loaded_[workspace.files.front().name] = 0;
    copy_shelves_ = shelves_of(workspace.options.parameters.copy_libraries);
    macro_shelves_ = shelves_of(workspace.options.parameters.macro_libraries);
}

/// A library that has no folder of its own is taken to be among the include folders.
Library::Shelves Library::shelves_of(const Libraries& libraries) const {
    Shelves shelves;
    for (const std::string& library : libraries) {
        const std::size_t before = shelves.size();
        for (std::size_t index = 0; index < folders_.size() && !library.empty(); ++index) {
            for (const std::string& spelling : {to_upper(library), to_lower(library)}) {
                const fs::path folder = fs::path(folders_[index]) / spelling;
                std::error_code ignored;
                if (fs::is_directory(folder, ignored)) shelves.push_back({folder.string()});
            }
        }
        if (shelves.size() != before) continue;
        for (const std::string& folder : folders_) shelves.push_back({folder});
        if (library.empty()) shelves.emplace_back();
    }
    return shelves;
}

std::uint32_t Library::find_copy(std::string_view name) {
    if (const auto found = copied_.find(name); found != copied_.end()) return found->second;
    const std::uint32_t file = find_member(name, copy_shelves_);
    return copied_[name] = file;
}

std::uint32_t Library::find_module(std::string_view name, const std::string& library) {
    Shelves shelves = shelves_of({library});
    const std::uint32_t file = find_member(name, shelves);
    if (file == 0) throw Fault(name, fmt::format("the module {} is this job itself", cite(name)));
    return file;
}

std::uint32_t Library::find_member(std::string_view name, Shelves& shelves) {
    std::vector<std::string> searched;
    for (Shelf& shelf : shelves) {
        if (shelf.folder) {
            const std::vector<std::string> paths = shelf.paths_for(name);
            if (!paths.empty()) return load(paths.front(), name);
            searched.push_back(shelf.folder->empty() ? "." : *shelf.folder);
        } else if (const std::optional<std::uint32_t> file = load_built_in(name)) {
            return *file;
        }
    }
    if (searched.empty()) throw Fault(name, fmt::format("no library is searched for {}", name));
    throw Fault(name, fmt::format("cannot find {0}.cpy or {0} in {1}; add its folder with -I", name,
                                  fmt::join(searched, ", ")));
}

bool Library::find_macro(std::string_view name,
                         const std::function<bool(std::uint32_t, bool)>& accept) {
    for (Shelf& shelf : macro_shelves_) {
        if (!shelf.folder) {
            const std::optional<std::uint32_t> file = load_built_in(name);
            if (file && accept(*file, false)) return true;
            continue;
        }
        for (const std::string& path : shelf.paths_for(name)) {
            const bool is_certain =
                to_upper(fs::path(path).extension().string()).starts_with(".MAC");
            std::uint32_t file = 0;
            try {
                file = load(path, name);
            } catch (const Fault&) {
                // A program's output, say, can have the name of a macro.
                if (is_certain) throw;
            }
            if (file != 0 && accept(file, is_certain)) return true;
        }
    }
    return false;
}

std::vector<std::string> Library::Shelf::paths_for(std::string_view name) {
    if (!std::exchange(is_listed, true)) stems = stems_in(*folder);
    if (stems && !std::ranges::binary_search(*stems, stem_of(name))) return {};
    const std::string prefix = fs::path(*folder) / "";
    std::vector<std::string> paths;
    for (const std::string& file : file_names(std::string(name))) {
        std::error_code ignored;
        if (fs::is_regular_file(prefix + file, ignored)) paths.push_back(prefix + file);
    }
    return paths;
}

std::uint32_t Library::load(const std::string& path, std::string_view name) {
    if (const auto found = loaded_.find(path); found != loaded_.end()) return found->second;
    try {
        workspace_.files.push_back(read_source(path, workspace_.options.code_page));
    } catch (const Unreadable& cause) {
        throw Fault(name, fmt::format("{}: {}", path, cause.what()));
    }
    return loaded_[path] = static_cast<std::uint32_t>(workspace_.files.size() - 1);
}

std::optional<std::uint32_t> Library::load_built_in(std::string_view name) {
    const MacroLibrary& library = workspace_.options.macro_library;
    const std::string member = to_upper(name);
    const std::optional<std::string_view> text = library ? library(member) : std::nullopt;
    if (!text) return std::nullopt;
    workspace_.files.push_back(decode_source(std::string(built_in_folder) + member, *text));
    return static_cast<std::uint32_t>(workspace_.files.size() - 1);
}

}  // namespace jit360::assembler
