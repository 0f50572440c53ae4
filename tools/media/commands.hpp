// `jit360 disk` and `jit360 tape`, which make images and list what is on them.
#pragma once

#include <unistd.h>

#include <functional>
#include <stdexcept>
#include <string>

#include "support/host_file.hpp"
#include "tools/cli/grammar.hpp"
#include "tools/files.hpp"

namespace jit360::tools {

void declare_disk(Grammar& command);
void declare_tape(Grammar& command);
void declare_extract(Grammar& command);

/// Runs `create`, which replaces a file only if the user has said --force.
inline ExitStatus create_medium(bool force, const std::function<void(HostFile::IfExists)>& create) {
    try {
        create(force ? HostFile::IfExists::replace : HostFile::IfExists::refuse);
    } catch (const FileError& error) {
        if (error.cause() != FileError::Cause::exists) throw;
        throw std::runtime_error(std::string(error.what()) + "; --force replaces it");
    }
    return ExitStatus::success;
}

/// Prints what could be read, and then fails if there is `damage` to report.
inline ExitStatus print_listing(const std::string& listing, const std::string& damage) {
    write_all(STDOUT_FILENO, bytes_of(listing), "standard output");
    if (!damage.empty()) throw std::runtime_error(damage);
    return ExitStatus::success;
}

}  // namespace jit360::tools
