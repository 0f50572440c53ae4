// The directives of the second pass that assemble no bytes.
#pragma once

#include <set>
#include <string>
#include <utility>
#include <vector>

#include "assembler/assembly/base_registers.hpp"
#include "assembler/assembly/statement_scope.hpp"

namespace jit360::assembler {

class Directives {
public:
    Directives(Program& program, Module& module, BaseRegisters& bases)
        : program_(program), module_(module), bases_(bases) {}

    void obey(StatementScope& scope);
    /// Gives the module's sections and entries the names that ALIAS has chosen.
    void apply_aliases();
    /// Whether ACONTROL has asked that branches to labels be relative.
    [[nodiscard]] bool wants_relative_branches() const { return relative_branches_.back(); }

private:
    void drop(StatementScope& scope);
    void push_or_pop(const Statement& statement);
    void declare_entries(StatementScope& scope);
    void set_entry_point(StatementScope& scope);
    void set_mode(const Statement& statement);
    void set_options(const StatementScope& scope);
    void add_alias(StatementScope& scope);
    void punch(std::string_view text, Place at);

    Program& program_;
    Module& module_;
    BaseRegisters& bases_;
    std::vector<BaseRegisters> pushed_bases_;
    std::size_t pushed_prints_ = 0;
    std::vector<bool> relative_branches_{false};  ///< The last counts; PUSH has left the others
    NameMap<std::string> aliases_;
    std::set<std::pair<std::string, bool>> declared_modes_;  ///< By section; true for AMODE
    bool has_section_ = false;                               ///< Whether one has been begun by name
};

}  // namespace jit360::assembler
