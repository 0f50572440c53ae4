// The programs that `run` takes from libraries, compiles, or finds at the end of a job.
#pragma once

#include <iosfwd>
#include <memory>
#include <string>
#include <vector>

#include "hosted/compile/compiler.hpp"
#include "hosted/job/job_stream.hpp"
#include "tools/commands.hpp"

namespace jit360::tools {

/// The command's options for the supervisor, with its libraries open.
hosted::Options supervisor_options(const RunCommand& command);

/// Reports the compiler's messages.
hosted::Compilation compile_source(const RunCommand& command, const hosted::Options& options,
                                   assembler::SourceFile source);

/// Adds the routines that the inputs need, and settles the entry point of a compiled program.
std::vector<hosted::Input> with_library_routines(std::vector<hosted::Input> inputs,
                                                 const hosted::Libraries& libraries,
                                                 hosted::LinkOptions& link);

/// For --program.
hosted::Program library_program(const std::string& name, hosted::Options& options);

/// Throws hosted::JobError. The streams are the card reader and the printer.
std::shared_ptr<hosted::JobStream> start_job(const RunCommand& command,
                                             const hosted::Options& options,
                                             const assembler::SourceFile& deck,
                                             std::streambuf& streams);

ExitStatus status_of(const hosted::JobStream::Outcome& outcome);

}  // namespace jit360::tools
