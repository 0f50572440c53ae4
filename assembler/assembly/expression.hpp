// Expressions: their values, relocatability and length attributes.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "arch/ebcdic.hpp"
#include "assembler/module.hpp"
#include "assembler/source/scanner.hpp"
#include "assembler/source/statement.hpp"

namespace jit360::assembler {

struct Location {
    SectionId section = 0;
    std::uint32_t offset = 0;

    Location operator+(std::uint32_t bytes) const { return {section, offset + bytes}; }
};

/// The sections whose origins a value includes, after pairs of opposite sign have cancelled.
class Relocatability {
public:
    struct Term {
        constexpr Term() = default;
        constexpr Term(SectionId id, bool is_subtracted = false)
            : section(id & 0x7FFFFFFF), subtract(is_subtracted) {}

        // Packed, because values are copied all the time.
        SectionId section : 31 = 0;
        bool subtract : 1 = false;

        bool operator==(const Term&) const = default;
    };

    /// Returns false if the dialect has no room for another term.
    bool add(Term term, Dialect dialect = Dialect::ibm);

    [[nodiscard]] std::span<const Term> terms() const { return {terms_.data(), count_}; }
    [[nodiscard]] bool is_absolute() const { return count_ == 0; }
    /// The section of a simply relocatable value.
    [[nodiscard]] std::optional<SectionId> section() const;

    bool operator==(const Relocatability&) const = default;

private:
    std::array<Term, 16> terms_{};
    std::uint32_t count_ = 0;
};

struct Value {
    std::int32_t number = 0;   ///< As if every section began at zero
    std::uint32_t length = 1;  ///< The length attribute of the leftmost term
    Relocatability relocatability;
    bool is_known = true;        ///< False if the scope has no value yet for one of the symbols
    std::string_view qualifier;  ///< The label of a USING, as in LABEL.FIELD

    static Value absolute(std::int32_t number);
    static Value at(Location location, std::uint32_t length = 1);
    static Value unknown();

    bool operator==(const Value&) const = default;
};

/// Gives the terms of an expression their values, or throws a Fault.
class Scope {
public:
    explicit Scope(CodePage page, Dialect language = Dialect::ibm)
        : code_page_(page), dialect_(language) {}
    virtual ~Scope() = default;
    virtual Value symbol(std::string_view name) = 0;
    virtual Value location_counter() = 0;
    /// Reads the literal that begins at the scanner's equals sign.
    virtual Value literal(Scanner& scanner);
    /// What the origins of its sections add to a value, as far as they are known.
    [[nodiscard]] virtual std::int32_t origin_of(const Value& /*value*/) const { return 0; }

    [[nodiscard]] CodePage code_page() const { return code_page_; }
    [[nodiscard]] Dialect dialect() const { return dialect_; }

private:
    CodePage code_page_;
    Dialect dialect_;
};

/// The result of the operator at `at`. Throws a Fault if it overflows.
std::int32_t fit(std::int64_t number, Place at);

Value read_expression(Scanner& scanner, Scope& scope);

/// The value of text that holds one expression and nothing else.
Value evaluate(std::string_view text, Scope& scope);

/// What an absolute expression stands for, and the values that it may have.
struct Quantity {
    std::string_view what;
    std::int32_t low;
    std::int32_t high;

    /// The number in `value`, whose expression begins at `at`. Any valid one if it is unknown.
    [[nodiscard]] std::int32_t check(const Value& value, Place at) const;
    std::int32_t read(Scanner& scanner, Scope& scope) const;
    std::int32_t evaluate(std::string_view text, Scope& scope) const;
};

constexpr Quantity register_number{"a register number", 0, 15};

/// Reads a decimal term, or an expression in parentheses: a duplication factor or a modifier.
Value read_modifier(Scanner& scanner, Scope& scope);

/// Adds the sections of `right` to those of `left`, or subtracts them.
void relocate(Value& left, const Value& right, bool subtract, Place at, Dialect dialect);

}  // namespace jit360::assembler
