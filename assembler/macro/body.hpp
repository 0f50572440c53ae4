// The statements of open code or of a macro, as written, with what conditional assembly looks up.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "assembler/source/source_reader.hpp"

namespace jit360::assembler {

class Body {
public:
    Body() = default;
    /// Takes statements from `reader` as they are needed.
    explicit Body(SourceReader& reader) : reader_(&reader) {}

    void add(const Statement& statement);

    /// Null past the end. A statement never moves.
    const Statement* at(std::size_t index);

    /// The index of the statement that has this sequence symbol. Throws a Fault if there is none.
    std::size_t find_label(std::string_view symbol);

    /// The LCLx or GBLx statement that names this SET symbol, without its ampersand, or null.
    [[nodiscard]] const Statement* find_declaration(std::string_view name) const;

    /// Looks ahead as far as END for the first statement that defines an ordinary symbol.
    const Statement* find_definition(std::string_view name);
    /// Whether that search has met the symbol again, other than to resume a section.
    [[nodiscard]] bool is_defined_again(std::string_view name) const;

    /// For the index of each DO and ENDO, that of the other.
    const std::map<std::size_t, std::size_t>& partners();

private:
    bool read_more();
    void pair_ranges(Operation::Kind kind);

    SourceReader* reader_ = nullptr;
    Statements statements_;
    NameMap<std::size_t> labels_;
    NameMap<const Statement*> declarations_;
    NameMap<const Statement*> definitions_;
    NameMap<bool> defined_again_;
    std::map<std::size_t, std::size_t> partners_;
    std::vector<std::size_t> open_ranges_;
    unsigned depth_ = 0;  ///< Of inner macro definitions, whose names are their own

    std::size_t looked_ahead_ = 0;
    unsigned look_ahead_depth_ = 0;
};

/// Enters the ordinary symbols that the statement defines, unless they are there already.
void index_definitions(const Statement& statement, NameMap<const Statement*>& definitions);

struct Parameter {
    std::string_view name;  ///< Without the ampersand
    std::string_view default_value;
};

struct Macro {
    std::string_view name;
    std::string_view name_parameter;
    std::vector<Parameter> positionals;
    std::vector<Parameter> keywords;
    Body body;  ///< From after the prototype to MEND

    // The PROC form has one parameter for all positional operands, and any number of names.
    std::string_view list_parameter;
    std::size_t most_positionals = 0;
    std::vector<Parameter> names;  ///< Each with its value of positional parameter 0

    [[nodiscard]] bool is_proc() const { return !names.empty(); }

    /// Takes the name and the parameters.
    void read_prototype(const Statement& prototype);
    /// Takes the parameters.
    void read_proc(const Statement& heading);
    void read_name(const Statement& statement);
};

/// The keyword of an operand such as KEY=VALUE, or nothing.
std::string_view keyword_of(std::string_view operand, Dialect dialect = Dialect::ibm);

}  // namespace jit360::assembler
