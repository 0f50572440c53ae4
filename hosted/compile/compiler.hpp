// Compiles one source file, with the compiler that the libraries have for its language.
#pragma once

#include <string>
#include <vector>

#include "hosted/compile/source_form.hpp"
#include "hosted/compile/translation.hpp"

namespace jit360::hosted {

struct CompilerChoices {
    std::string program{};  ///< By default the first that the libraries have
    std::string parm{};     ///< Options, which follow ours and so prevail
    /// Where COPY and %INCLUDE look, before the libraries.
    std::vector<std::string> include_folders{};
};

struct Compilation : Translation {
    std::vector<assembler::Module> modules{};
};

/// `options` has the libraries. Throws std::runtime_error if they have no such compiler.
Compilation compile(Language language, assembler::SourceFile source, const CompilerChoices& choices,
                    const Options& options, const Configuration& machine);

/// Adds the files that programs in these languages expect, unless they are bound already.
void add_standard_files(Options& options);
/// Likewise SYSUT1 to SYSUT7, as work files.
void add_work_files(Options& options);

}  // namespace jit360::hosted
