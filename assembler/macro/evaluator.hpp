// The expressions of conditional assembly, and the substitution of variable symbols.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "assembler/macro/attributes.hpp"
#include "assembler/macro/functions.hpp"
#include "assembler/macro/variables.hpp"

namespace jit360::assembler {

/// Reads from a piece of one statement. What is wrong with it is a Fault.
class Evaluator {
public:
    Evaluator(std::string_view text, Workspace& workspace, Variables& variables,
              Attributes& attributes, Dialect dialect = Dialect::ibm)
        : scanner_(text),
          workspace_(workspace),
          variables_(variables),
          attributes_(attributes),
          dialect_(dialect) {}

    Scanner& scanner() { return scanner_; }

    /// An arithmetic or logical expression. True is 1.
    std::int32_t number();
    /// The same where a truth is wanted, so that AND, OR, XOR and NOT do not work on bits.
    bool truth();
    std::string characters();
    /// Either kind of expression, for OS/3's SET.
    SetValue number_or_characters();
    /// An expression in parentheses, and no more.
    std::int32_t parenthesized();
    /// The name, without the ampersand, of the variable symbol that comes next.
    std::string_view variable_name();

    /// All of the text, with values in place of its variable symbols.
    std::string substitute();

private:
    struct Term {
        std::int32_t number = 0;
        std::string text{};
        bool is_text = false;
        bool is_logical = false;  ///< It comes of a relation or a SETB symbol, and is 0 or 1
        /// If an operator has worked on bits: what it would have made of truths.
        std::optional<bool> truth{};
    };

    /// What a variable symbol and its subscripts stand for.
    struct Reference {
        std::int32_t number = 0;
        std::string_view text{};
        bool is_number = false;
        bool is_logical = false;
        bool is_whole_array = false;  ///< Then `number` is the highest subscript in use
    };

    Term shift();
    Term disjunction();
    Term inclusive_disjunction();
    Term conjunction();
    Term negation();
    Term relation();
    Term arithmetic();
    Term os3_expression(int lowest);
    Term sum();
    Term product();
    Term factor();
    Term primary();
    std::optional<Term> function();
    Term apply(const BuiltInFunction& function, const Term& first, const Term& second, Place at);
    Term attribute();
    Term string(std::int32_t copies);
    std::string quoted();
    void take_substring(std::string& text);

    Reference reference();
    Reference element_reference();
    std::int32_t subscript(std::int32_t lowest);
    void append_variable(std::string& text);
    [[nodiscard]] bool at_variable() const;

    static std::int32_t number_of(const Term& term, Place at);
    static bool truth_of(const Term& term, Place at);
    template <typename Connective>
    [[nodiscard]] Term connect(const Term& left, const Term& right, Place at) const;
    /// IBM substitutes a number without its sign, and OS/3 with it.
    [[nodiscard]] std::string digits_of(std::int32_t number) const;
    void require_room(std::uint64_t length, Place at) const;
    std::int32_t value_of(std::string_view text, std::string_view written);
    [[nodiscard]] int compare(const std::string& left, const std::string& right) const;
    bool accept_word(std::string_view word);
    void skip_blanks();
    void descend();

    Scanner scanner_;
    Workspace& workspace_;
    Variables& variables_;
    Attributes& attributes_;
    Dialect dialect_;
    std::size_t depth_ = 0;
};

}  // namespace jit360::assembler
