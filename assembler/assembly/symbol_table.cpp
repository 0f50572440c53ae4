#include "assembler/assembly/symbol_table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assembler/source/source_text.hpp"

namespace jit360::assembler {
namespace {

bool is_register_name(std::string_view name) {
    return name.size() > 1 && name.size() < 4 && to_upper(name[0]) == 'R' &&
           std::ranges::all_of(name.substr(1), is_digit) &&
           (name.size() == 2 || (name[1] == '1' && name[2] <= '5'));
}

}  // namespace

SymbolEntry& SymbolTable::operator[](std::string_view name) {
    const auto [found, is_new] = index_.try_emplace(name, entries_.size());
    if (is_new) entries_.emplace_back().name = name;
    return entries_[found->second];
}

const SymbolEntry* SymbolTable::find(std::string_view name) const {
    const auto found = index_.find(name);
    return found == index_.end() ? nullptr : &entries_[found->second];
}

SymbolEntry& SymbolTable::refer(std::string_view name, const Statement& statement) {
    SymbolEntry& entry = (*this)[name];
    if (entry.references.empty() || entry.references.back() != statement.number) {
        entry.references.push_back(statement.number);
    }
    return entry;
}

SymbolEntry& SymbolTable::declare(std::string_view name, const Statement& statement,
                                  const Reporter& reporter) {
    require_symbol(name, statement.outermost().dialect);
    SymbolEntry& entry = (*this)[name];
    if (entry.definition != nullptr) {
        const LineOrigin first = reporter.origin_of(*entry.definition);
        const bool is_same_file = first.file == reporter.origin_of(statement).file;
        throw Fault(name, fmt::format("{} is already defined, on line {}{}", cite(name), first.line,
                                      is_same_file ? "" : " of another file"));
    }
    entry.definition = &statement;
    return entry;
}

bool SymbolTable::has_same_values(const SymbolTable& other) const {
    return std::ranges::equal(entries_, other.entries_, {}, &SymbolEntry::value,
                              &SymbolEntry::value);
}

Fault no_value(std::string_view name, const SymbolEntry* entry) {
    if (entry != nullptr && entry->definition != nullptr) {
        return {name,
                fmt::format("{} has no value: its definition is circular or in error", cite(name))};
    }
    if (!is_register_name(name)) return {name, fmt::format("{} is not defined", cite(name))};
    Fault fault(name, fmt::format("{0} is not defined; write {2}, or add the statement {1} EQU "
                                  "{2}, or YREGS to define all of R0 to R15",
                                  cite(name), name, name.substr(1)));
    fault.shared_cause = "register names";
    return fault;
}

}  // namespace jit360::assembler
