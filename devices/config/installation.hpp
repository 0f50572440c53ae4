// What a Hercules configuration file says about a machine.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "devices/channel/type.hpp"
#include "devices/config/symbols.hpp"
#include "devices/families.hpp"

namespace jit360::devices {

struct Installation {
    struct Unit {
        DeviceStatement statement;
        std::string origin{};  ///< FILE:LINE, for messages
    };

    std::optional<std::uint32_t> storage_size;
    std::optional<CodePage> code_page;
    std::optional<std::string> display_port;
    int epoch = 1900;  ///< The year in which the TOD clock is zero
    int year_offset = 0;
    std::chrono::minutes zone_offset{};
    std::optional<std::uint32_t> cpu_serial;
    std::optional<std::uint32_t> cpu_model;
    std::optional<std::uint32_t> cpu_version;
    std::map<unsigned, ChannelType> channel_types;
    std::vector<Unit> units;
    std::vector<std::string> notes;  ///< One line for each statement that was skipped or changed
    Symbols symbols;
    bool takes_guest_commands = false;  ///< By DIAGNOSE 8
    bool echoes_guest_commands = false;
    bool has_later_instructions = false;  ///< Hercules' HERC_370_EXTENSION

    /// How far the TOD clock is set ahead of the true time.
    [[nodiscard]] std::chrono::seconds clock_offset(
        std::chrono::sys_days today =
            std::chrono::floor<std::chrono::days>(std::chrono::system_clock::now())) const;
};

/// The message starts with the file and the line.
class InstallationError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// All that the reader asks of the host.
struct Surroundings {
    /// Throws std::runtime_error, naming the file and the cause.
    std::function<std::string(const std::string& path)> read;
    std::function<bool(const std::string& path)> exists;
    std::function<std::optional<std::string>(const std::string& name)> variable;
};

/// The host's files and environment.
Surroundings host_surroundings();

/// Opens no device's file, and runs no command. Throws InstallationError.
Installation read_installation(const std::string& path,
                               const Surroundings& surroundings = host_surroundings());

/// Whether Hercules has this type of device. Those that we lack are skipped, and others refused.
bool is_hercules_device_type(std::string_view type);

/// Why the device is to be skipped, if Hercules has that way of connecting it and we do not.
std::optional<std::string> unsupported_connection(const DeviceStatement& statement);

}  // namespace jit360::devices
