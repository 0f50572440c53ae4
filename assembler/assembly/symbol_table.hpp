// The ordinary symbols, with their definitions and references.
#pragma once

#include <cstdint>
#include <deque>
#include <string_view>
#include <vector>

#include "assembler/assembly/expression.hpp"
#include "assembler/name_map.hpp"
#include "assembler/source/reporter.hpp"
#include "assembler/source/statement.hpp"

namespace jit360::assembler {

struct SymbolEntry {
    std::string_view name;
    const Statement* definition = nullptr;
    Value value = Value::unknown();  ///< Stays unknown if the definition is in error
    bool is_entry = false;
    std::vector<std::uint32_t> references;  ///< Statement numbers
};

class SymbolTable {
public:
    /// Adds the name, undefined, if it is new. The entry never moves.
    SymbolEntry& operator[](std::string_view name);
    [[nodiscard]] const SymbolEntry* find(std::string_view name) const;

    /// Notes a reference for the cross-reference listing.
    SymbolEntry& refer(std::string_view name, const Statement& statement);

    /// Claims the name for `statement`. Throws a Fault if it is not valid, or is taken.
    SymbolEntry& declare(std::string_view name, const Statement& statement,
                         const Reporter& reporter);

    /// In order of first mention.
    [[nodiscard]] const std::deque<SymbolEntry>& entries() const { return entries_; }

    [[nodiscard]] bool has_same_values(const SymbolTable& other) const;

private:
    std::deque<SymbolEntry> entries_;
    NameMap<std::size_t> index_;
};

/// The Fault for a use of `name`, which has no value. `entry` may be null.
Fault no_value(std::string_view name, const SymbolEntry* entry);

}  // namespace jit360::assembler
