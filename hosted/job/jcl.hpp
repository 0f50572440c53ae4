// OS job control language: a deck as jobs, steps and DD statements, with its procedures expanded
// and its symbols and overrides applied.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hosted/job/deck.hpp"
#include "hosted/library/libraries.hpp"

namespace jit360::hosted {

/// One DD statement.
struct DataDefinition {
    JclStatement statement;
    std::string place;  ///< "file:line"
    /// After * or DATA: the cards, and the same as source.
    std::optional<Binding> data{};
    std::optional<assembler::SourceFile> source{};
};

/// A DD name, and the statements that are concatenated under it.
struct Concatenation {
    std::string name;
    std::vector<DataDefinition> parts;
};

struct JobStep {
    std::string name;
    std::string caller;  ///< The step that called its procedure, if it is in one
    std::string place;
    std::string program{};  ///< A name, or a reference to an earlier DD statement
    std::string parm{};     ///< In UTF-8
    std::string cond{};
    std::vector<Concatenation> files{};

    /// Such as "CLG.COB".
    [[nodiscard]] std::string title() const;
    [[nodiscard]] const Concatenation* find(std::string_view ddname) const;
};

struct JobPlan {
    std::string name;
    std::string cond{};
    std::optional<Concatenation> joblib{};
    std::vector<JobStep> steps{};
};

/// Procedures come from the deck, a library whose name ends in PROCLIB, the built-in ones, and the
/// other libraries, in that order. Throws JobError.
std::vector<JobPlan> read_jobs(const assembler::SourceFile& file, const Libraries& libraries,
                               CodePage page);

/// The text of one of our versions of the usual catalogued procedures.
std::optional<std::string> built_in_procedure(std::string_view name);

/// Throws JobError.
[[noreturn]] void reject_statement(const std::string& place, std::string_view cause);

}  // namespace jit360::hosted
