// What `run`, `bench` and `debug` do before and after a program runs.
#pragma once

#include <string>

#include "hosted/supervisor.hpp"
#include "tools/commands.hpp"

namespace jit360::tools {

/// The command's files, assembled and linked.
struct LinkedProgram {
    /// Unless it is success, the errors have been reported and the rest means nothing.
    ExitStatus status = ExitStatus::success;
    hosted::Program program;
    hosted::Options options;  ///< The command's, with what its files add to them

    /// `usual`, with what the job asks of the machine.
    [[nodiscard]] Configuration configure(Configuration usual) const;
    /// Throws std::runtime_error if writing to `path` would replace a source or a bound file.
    void check_output(const std::string& path) const;
};

/// The machine that the command's program needs.
Configuration hosted_configuration(const RunCommand& command);

/// Writes the load map too, if the command asks for it.
LinkedProgram link_program(const RunCommand& command, const Model& model);

/// Reports how the program ended, and what else the command asks for.
ExitStatus conclude(const RunCommand& command, const LinkedProgram& linked, Machine& machine,
                    const hosted::Completion& completion);

ExitStatus status_of(const hosted::Completion& completion);

}  // namespace jit360::tools
