#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "devices/config/installation.hpp"

namespace jit360::devices {
namespace {

struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
};

/// The file may be a pipe, or a disk image named by mistake.
std::string read_text(const std::string& path) {
    constexpr std::size_t largest = 1U << 20;
    const std::unique_ptr<std::FILE, Closer> file(std::fopen(path.c_str(), "rbe"));
    std::string text;
    std::array<char, 4096> buffer{};
    while (file && std::feof(file.get()) == 0 && std::ferror(file.get()) == 0) {
        text.append(buffer.data(), std::fread(buffer.data(), 1, buffer.size(), file.get()));
        if (text.size() > largest) throw std::runtime_error(path + " is too large: over 1M");
    }
    if (!file || std::ferror(file.get()) != 0) {
        throw std::system_error(errno, std::generic_category(), "cannot read " + path);
    }
    return text;
}

}  // namespace

Surroundings host_surroundings() {
    return {read_text, [](const std::string& path) { return ::access(path.c_str(), F_OK) == 0; },
            [](const std::string& name) -> std::optional<std::string> {
                const char* value = std::getenv(name.c_str());
                if (value == nullptr) return std::nullopt;
                return value;
            }};
}

}  // namespace jit360::devices
