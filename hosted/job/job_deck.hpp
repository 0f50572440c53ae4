// Takes the source, the data and the DD names from an assemble-and-go deck of OS, DOS, OS/3
// or ASSIST.
#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "assembler/assembler.hpp"
#include "hosted/options.hpp"

namespace jit360::hosted {

struct Job {
    std::vector<assembler::SourceFile> sources;  ///< Excerpts, with the deck's line numbers
    std::vector<Binding> bindings;               ///< Of the step that runs the program
    std::string parm;
    std::string entry;  ///< From the linkage editor's ENTRY statement
    bool is_assist = false;
    bool is_dos = false;
    bool is_os3 = false;
    AssistOptions assist{};

    /// What // PARAM says about one assembly.
    struct Settings {
        assembler::Parameters parameters;
        std::string sysparm;
    };
    std::vector<Settings> settings{};  ///< For OS/3: those of each source

    /// Fills in what the user's options leave open.
    void apply_to(Options& options) const;
    /// The same for the assembly of the source with this index.
    void apply_to(assembler::Options& options, std::size_t source) const;
};

/// Its message is "file:line: error: cause".
struct JobError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

bool is_job_deck(const assembler::SourceFile& file);

/// Throws JobError.
Job read_job_deck(const assembler::SourceFile& file);

/// Whether an EXEC statement that names this program or procedure calls ASSIST.
bool is_assist_step(std::string_view name);

}  // namespace jit360::hosted
