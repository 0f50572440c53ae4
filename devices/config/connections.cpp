// Hercules' ways of connecting a device that jit360 lacks.
#include <unistd.h>

#include <algorithm>

#include "devices/config/installation.hpp"
#include "devices/io_address.hpp"
#include "support/strings.hpp"

namespace jit360::devices {
namespace {

/// HOST:PORT:ADDRESS, in which the last two may be empty or left out, and which is no file.
bool names_shared_disk(const std::string& argument) {
    const std::size_t colon = argument.find(':');
    if (colon == std::string::npos || argument.find_first_of("/\\") != std::string::npos)
        return false;
    const std::string rest = argument.substr(colon + 1);
    const std::string port = rest.substr(0, rest.find(':'));
    const std::string address = rest.substr(std::min(port.size() + 1, rest.size()));
    return (port.empty() || parse_number(port)) && (address.empty() || parse_io_address(address));
}

}  // namespace

std::optional<std::string> unsupported_connection(const DeviceStatement& statement) {
    if (statement.arguments.empty()) return std::nullopt;
    const std::string& file = statement.arguments[0];
    const std::string name = to_lower(file);
    const bool is_socket = std::ranges::any_of(statement.arguments, [](const std::string& word) {
        return equal_ignoring_case(word, "sockdev");
    });
    if (is_socket) {
        if (file.find('/') != std::string::npos)
            return "a sockdev needs a port, not a socket's path";
        return std::nullopt;
    }
    if (file.starts_with('|')) return "a configuration runs no commands; name a file, not a pipe";
    if (name.ends_with(".tdf") || name.ends_with(".fkt"))
        return "OMA and FakeTape images are not supported";
    if ((name.starts_with("/dev/st") && !name.starts_with("/dev/std")) ||
        name.starts_with("/dev/nst") || name.starts_with(R"(\\.\tape)"))
        return "SCSI tape drives are not supported";
    const bool is_disk = statement.type.starts_with("23") || statement.type.starts_with("33");
    if (is_disk && names_shared_disk(file) && ::access(statement.path(file).c_str(), F_OK) != 0) {
        return "disks that another Hercules shares are not supported";
    }
    return std::nullopt;
}

}  // namespace jit360::devices
