// The assembly listing.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>

#include "assembler/assembly/program.hpp"
#include "assembler/parameters.hpp"

namespace jit360::assembler {

/// The object code of a statement, or of one literal in its pool.
struct ListedItem {
    std::size_t statement = 0;  ///< An index
    Address address;
    Bytes code;
    std::array<std::optional<Address>, 2> addresses;
    std::string_view literal;
};

/// `items` and `reports` are in the order of the statements.
std::string make_listing(const Statements& statements, const Program& program, const Module& module,
                         const SourceFiles& files, std::span<const ListedItem> items,
                         std::span<const Report> reports, const ListingOptions& options = {});

}  // namespace jit360::assembler
