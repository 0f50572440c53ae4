#include "tools/files.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <optional>
#include <stdexcept>

namespace jit360::tools {
namespace {

std::optional<mode_t> mode_of(const std::string& path) {
    struct stat status {};
    return ::stat(path.c_str(), &status) == 0 ? std::optional(status.st_mode) : std::nullopt;
}

/// Standard output or error, if `path` leads to it. To open it again would lose its position.
std::optional<int> standard_descriptor(const std::string& path) {
    if (path == "-") return STDOUT_FILENO;
    const std::optional<FileIdentity> file = identity_of(path);
    for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
        if (file && file == identity_of(descriptor)) return descriptor;
    }
    return std::nullopt;
}

}  // namespace

void check_writable(const std::string& path) {
    if (standard_descriptor(path)) return;
    const std::optional<mode_t> mode = mode_of(path);
    if (!mode && (errno != ENOENT || path.empty())) throw_cannot("write", path);
    if (mode && S_ISDIR(*mode)) throw_cannot("write", path, EISDIR);
    if (::access((mode ? path : folder_of(path)).c_str(), W_OK) != 0) throw_cannot("write", path);
}

void write_file(const std::string& path, std::span<const Byte> contents) {
    check_writable(path);
    if (const std::optional<int> descriptor = standard_descriptor(path)) {
        write_all(*descriptor, contents, path == "-" ? "standard output" : path);
    } else {
        replace_file(path, contents);
    }
}

bool would_replace(const std::string& output, const std::string& other) {
    if (standard_descriptor(output)) return false;
    const std::optional<mode_t> mode = mode_of(output);
    return (!mode || S_ISREG(*mode)) && resolve_links(output) == resolve_links(other);
}

void check_spares(const std::string& output, const std::string& source) {
    if (would_replace(output, source)) {
        throw std::runtime_error(
            fmt::format("writing {} would replace the source {}", output, source));
    }
}

}  // namespace jit360::tools
