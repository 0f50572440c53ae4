// Where the files of operator commands are found, and which of them a guest may name.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "devices/config/installation.hpp"

namespace jit360::tools {

/// On whose word a command runs. A script or a rule has that of whoever started it.
enum class Authority : std::uint8_t { operators, guests };

/// A guest may name files in the configuration's folder and below; in the folder where its relative
/// paths start and below, if the configuration lies at most one level down; and beside the files of
/// its devices. It may name no hidden file, and overwrite none but those of its printers and
/// punches.
///
/// The functions throw devices::DeviceError if a guest asks for more.
class FileScope {
public:
    FileScope(const std::string& configuration, const devices::Installation& installation);

    /// Looks in the working directory, and then where the configuration's paths start.
    [[nodiscard]] std::string find(const std::string& file, Authority authority) const;
    /// The same for the files among a device's arguments.
    [[nodiscard]] std::vector<std::string> find_media(const std::string& type,
                                                      std::vector<std::string> arguments,
                                                      Authority authority) const;

private:
    [[nodiscard]] bool is_within_reach(const std::string& real_path) const;

    std::string home_;                ///< Empty for the working directory
    std::vector<std::string> trees_;  ///< This and the next two are real paths
    std::vector<std::string> folders_;
    std::vector<std::string> printouts_;
};

}  // namespace jit360::tools
