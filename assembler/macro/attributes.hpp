// What conditional assembly can learn of an ordinary symbol before anything has an address.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "assembler/assembly/expression.hpp"
#include "assembler/macro/body.hpp"

namespace jit360::assembler {

/// Goes by the statements generated so far, and then by looking ahead in open code.
class Attributes final : private Scope {
public:
    Attributes(Workspace& workspace, const Statements& generated, Body& open_code)
        : Scope(workspace.options.code_page, workspace.dialect),
          workspace_(workspace),
          generated_(generated),
          open_code_(open_code) {}

    /// T' of a macro operand, for a statement that is held to `rules`.
    char type(std::string_view operand, Dialect rules = Dialect::ibm);
    /// L', S', I' or D', as `letter` says, of the symbol that begins the operand.
    std::optional<std::int32_t> number(char letter, std::string_view operand,
                                       Dialect rules = Dialect::ibm);
    /// The value of a self-defining term, or of an expression of absolute symbols.
    std::optional<std::int32_t> value(std::string_view text);
    /// What the fourth and fifth operands of EQU give a symbol, and the P modifier of DC.
    std::optional<std::int32_t> program_type(std::string_view name);
    std::string assembler_type(std::string_view name);

private:
    Value symbol(std::string_view name) override;
    Value location_counter() override;

    const Statement* find_generated(std::string_view name);
    const Statement* find(std::string_view name);
    const Statement* find_subject(std::string_view operand, Dialect rules);
    char type_of(const Statement& definition);
    std::uint32_t length_of(const Statement& definition);
    std::optional<std::int32_t> scale_or_integer(char letter, const Statement& definition);

    Workspace& workspace_;
    const Statements& generated_;
    Body& open_code_;
    NameMap<const Statement*> definitions_;
    std::size_t indexed_ = 0;
    std::size_t depth_ = 0;
    SectionId addresses_ = 0;
};

}  // namespace jit360::assembler
