#include "devices/file/option.hpp"

#include <unistd.h>
#include "devices/config/words.hpp"
#include "support/strings.hpp"
#include "support/unicode.hpp"

namespace jit360::devices {

std::string path_in(const std::string& file, const std::string& folder) {
    const bool as_given = folder.empty() || file.starts_with('/') || file.starts_with('|');
    const std::string start = as_given ? "" : folder + '/';
    // The text reader makes one spelling of accented letters, and the file system may have another.
    for (const std::string& name :
         {file, decompose_accents(file), to_windows_1252(file).value_or(file)}) {
        if (::access((start + name).c_str(), F_OK) == 0) return start + name;
    }
    return start + file;
}

FileOption::FileOption(std::string_view text) : text_(text) {
    const std::size_t equals = text.find('=');
    name_ = to_lower(text.substr(0, equals));
    if (equals != std::string_view::npos) value_ = text.substr(equals + 1);
}

std::uint64_t FileOption::number(std::uint64_t least, std::uint64_t most) const {
    const auto parsed = parse_number(value());
    if (parsed && *parsed >= least && *parsed <= most) return *parsed;
    throw error("needs a number from " + std::to_string(least) + " to " + std::to_string(most));
}

std::uint64_t FileOption::size(std::uint64_t most) const {
    const std::string text = to_upper(value());
    const std::size_t unit =
        text.empty() ? std::string::npos : std::string_view("KMGT").find(text.back());
    if (unit == std::string::npos) return number(0, most);
    const std::size_t shift = 10 * (unit + 1);
    const auto count = parse_number(text.substr(0, text.size() - 1));
    if (count && *count <= most >> shift) return *count << shift;
    throw error("needs a size of at most " + std::to_string(most) + " bytes");
}

DeviceError FileOption::error(const std::string& problem) const {
    return DeviceError{"option '" + text_ + "' " + problem};
}

}  // namespace jit360::devices
