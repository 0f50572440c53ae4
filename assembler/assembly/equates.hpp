// EQU. An equate that names symbols without values waits until they have them.
#pragma once

#include <functional>
#include <unordered_map>
#include <vector>

#include "assembler/assembly/symbol_table.hpp"
#include "assembler/source/reporter.hpp"

namespace jit360::assembler {

class Equates {
public:
    Equates(SymbolTable& symbols, CodePage page, Reporter& reporter, Dialect dialect = Dialect::ibm)
        : symbols_(symbols), code_page_(page), dialect_(dialect), reporter_(reporter) {}

    /// Obeys an EQU. `here` is called only if an operand refers to the location counter.
    void add(const Statement& statement, const std::function<Location()>& here);

    /// Gives a symbol its value, and so too the equates that were waiting only for that.
    void define(SymbolEntry& symbol, const Value& value);

    /// Says why each equate that is still waiting has no value.
    void report_unresolved();

private:
    struct Equate {
        SymbolEntry* symbol = nullptr;
        std::optional<Location> location;
        std::vector<std::string_view> missing;  ///< The names that it found without values
        std::size_t waits = 0;                  ///< How many of them still have none
    };
    class EquateScope;

    Value evaluate(Equate& equate, const std::function<Location()>& here);

    SymbolTable& symbols_;
    CodePage code_page_;
    Dialect dialect_;
    Reporter& reporter_;
    std::vector<Equate> waiting_;
    std::unordered_map<const SymbolEntry*, std::vector<std::size_t>> waiting_for_;
};

}  // namespace jit360::assembler
