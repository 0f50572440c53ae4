// Finds COPY members and macros: beside the source, in the include folders, then built in.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "assembler/macro/workspace.hpp"

namespace jit360::assembler {

/// Adds what it reads to the workspace's files, and gives their indexes.
class Library {
public:
    explicit Library(Workspace& workspace);

    /// Throws a Fault if there is no such member.
    std::uint32_t find_copy(std::string_view name);

    /// The same for a source module, in one of the Libraries.
    std::uint32_t find_module(std::string_view name, const std::string& library);

    /// Offers each file that may hold the macro to `accept`, until it takes one. The flag says
    /// that the file's name alone shows it to be a macro.
    bool find_macro(std::string_view name, const std::function<bool(std::uint32_t, bool)>& accept);

private:
    /// A place to search.
    struct Shelf {
        std::optional<std::string> folder;  ///< Empty for the built-in library
        bool is_listed = false;
        /// Of the folder's files, so that a macro that is not there costs no system calls.
        std::optional<std::vector<std::string>> stems{};

        std::vector<std::string> paths_for(std::string_view name);
    };
    using Shelves = std::vector<Shelf>;

    [[nodiscard]] Shelves shelves_of(const Libraries& libraries) const;
    std::uint32_t find_member(std::string_view name, Shelves& shelves);
    std::uint32_t load(const std::string& path, std::string_view name);
    std::optional<std::uint32_t> load_built_in(std::string_view name);

    Workspace& workspace_;
    std::vector<std::string> folders_;
    Shelves copy_shelves_;
    Shelves macro_shelves_;
    std::map<std::string, std::uint32_t> loaded_;
    NameMap<std::uint32_t> copied_;
};

}  // namespace jit360::assembler
