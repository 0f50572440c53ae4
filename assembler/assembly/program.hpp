// What the first pass learns: the place of every statement and literal, and every symbol's value.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "assembler/assembly/constants/constant.hpp"
#include "assembler/assembly/symbol_table.hpp"
#include "assembler/source/operation.hpp"
#include "assembler/source/reporter.hpp"

namespace jit360::assembler {

/// Some consecutive elements of one of the Program's vectors.
struct Slice {
    std::uint32_t first = 0;
    std::uint32_t count = 0;

    /// Adds the element that is about to be appended to a vector of this size.
    void extend(std::size_t size) {
        if (count++ == 0) first = static_cast<std::uint32_t>(size);
    }

    template <typename T>
    [[nodiscard]] std::span<const T> of(const std::vector<T>& elements) const {
        return std::span(elements).subspan(first, count);
    }
};

struct Placement {
    Operation operation;  ///< Of kind `none` if the second pass has nothing to do
    std::optional<Location> location;
    std::uint32_t padding = 0;  ///< Bytes skipped before the location to align it
    std::uint32_t size = 0;
    Slice parts;  ///< In `constants` for DC, `literal_uses` for an instruction, else `pooled`
};

struct PlacedConstant {
    Constant constant;
    std::uint64_t bit_offset = 0;  ///< From the statement's location
};

struct Literal {
    Constant constant;
    std::size_t first_use = 0;  ///< The index of a statement
    std::optional<Location> location;
    bool must_be_even = false;  ///< A relative operand refers to it
};

struct LiteralUse {
    std::string_view text;
    std::size_t literal = 0;
};

struct Program {
    CodePage code_page = CodePage::cp037;
    Dialect dialect = Dialect::ibm;
    bool flags_absolute_addresses = false;  ///< As in Parameters
    bool follows_assist = false;            ///< Likewise
    std::vector<Placement> placements;      ///< One for each statement
    std::vector<Section> sections;
    NameMap<SectionId> externals;
    NameMap<SectionId> external_dummies;
    SymbolTable symbols;
    std::vector<PlacedConstant> constants;
    std::vector<Literal> literals;
    std::vector<LiteralUse> literal_uses;
    std::vector<std::size_t> pooled;  ///< Indexes of literals, in the order of their pools

    /// The value with the origins of its sections added in.
    [[nodiscard]] std::int32_t assembled(const Value& value) const;
    [[nodiscard]] Address address(Location location) const {
        return sections[location.section].origin + location.offset;
    }
};

/// The first pass. The last statement must be END.
Program lay_out(const Statements& statements, CodePage page, Reporter& reporter,
                Dialect dialect = Dialect::ibm, bool follows_assist = false);

}  // namespace jit360::assembler
