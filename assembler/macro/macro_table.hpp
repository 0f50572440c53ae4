// Gives operations their meanings, from definitions in the source and from the libraries.
#pragma once

#include <deque>
#include <string_view>

#include "assembler/macro/body.hpp"

namespace jit360::assembler {

class MacroTable {
public:
    MacroTable(Workspace& workspace, Library& library, Reporter& reporter)
        : workspace_(workspace), library_(library), reporter_(reporter) {}

    /// What `name` means, if need be after a search of the libraries. Of kind `none` if nothing.
    /// `user` is the statement that names it.
    Operation find(std::string_view name, const Statement& user);

    /// The meaning of the statement's operation. Throws a Fault if it has none.
    Operation meaning_of(const Statement& statement);

    /// The O' attribute: an assembler instruction (A), an extended mnemonic (E), a macro that is
    /// defined (M) or in a library (S), an instruction (O), or none of them (U).
    char operation_type(std::string_view name, const Statement& user);

    /// Enters the definition whose MACRO or PROC comes just before `next`, and moves that past
    /// its end. `user` is the statement that is being assembled.
    void define(Body& source, std::size_t& next, const Statement& user);

    /// Obeys OPSYN.
    void rename(const Statement& statement);

    /// Obeys OPSYM.
    void withdraw(const Statement& statement);

    /// Says which macros could never be called, for want of an OPSYM.
    void warn_of_waiting_macros();

    Macro& operator[](const Operation& call) { return macros_[call.definition]; }

private:
    Operation read_definition(Body& source, std::size_t& next, const Statement& user);
    void read_heading(Macro& macro, Body& source, std::size_t& next, const Statement& user);
    void enter(std::string_view name, const Operation& call, const Statement& user);
    [[nodiscard]] bool yields_to_macros(const Operation& operation, std::string_view name,
                                        const Statement& user) const;
    bool load(std::uint32_t file, bool is_certain, std::string_view name, const Statement& user);
    [[noreturn]] void reject(const Statement& statement) const;

    Workspace& workspace_;
    Library& library_;
    Reporter& reporter_;
    std::deque<Macro> macros_;
    NameMap<bool> searched_;

    /// A macro of OS/3 whose name OPSYM has yet to free.
    struct Waiting {
        Operation call;
        Statement header;
    };
    NameMap<Waiting> waiting_;
};

}  // namespace jit360::assembler
