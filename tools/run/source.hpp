// Reading and assembling the files that `run` and `asm` are given.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "assembler/assembler.hpp"
#include "hosted/job/job_deck.hpp"
#include "tools/commands.hpp"

namespace jit360::tools {

/// What one file holds.
struct Contents {
    /// One for a source file, and one for each module of an object deck or source of a job.
    std::vector<assembler::Assembly> assemblies;
    std::optional<hosted::Job> job;
    ExitStatus status = ExitStatus::success;
    bool withholds_module = false;                       ///< The job says // PARAM OUT=(N)
    std::optional<assembler::SourceFile> unassembled{};  ///< Text that is left to the caller
};

/// The assembler's options, with the built-in macro library.
assembler::Options assembler_options(const SourceOptions& source, const Model& model);

/// The model with the later instructions that the built-in supervisor adds to it.
const Model* hosted_model(const Model* model);

using SourceTest = std::function<bool(const assembler::SourceFile&)>;

/// Reads a source file, an object deck or a job deck, and reports what is wrong with it.
Contents read_program(const std::string& path, const assembler::Options& options,
                      const SourceTest& is_left = {});

}  // namespace jit360::tools
