// The directives of the second pass that assemble no bytes.
#pragma once

#include <vector>

#include "assembler/assembly/base_registers.hpp"
#include "assembler/assembly/statement_scope.hpp"

namespace jit360::assembler {

class Directives {
public:
    Directives(Program& program, Module& module, BaseRegisters& bases)
        : program_(program), module_(module), bases_(bases) {}

    void obey(StatementScope& scope);

private:
    void drop(StatementScope& scope);
    void push_or_pop(const Statement& statement);
    void declare_entries(StatementScope& scope);
    void set_entry_point(StatementScope& scope);
    void set_mode(const Statement& statement);
    void punch(std::string_view text, Place at);

    Program& program_;
    Module& module_;
    BaseRegisters& bases_;
    std::vector<BaseRegisters> pushed_bases_;
    std::size_t pushed_prints_ = 0;
    bool has_section_ = false;  ///< Whether one has been begun by name
};

}  // namespace jit360::assembler
