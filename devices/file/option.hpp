// The options that follow a file's name in a device statement.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "devices/device.hpp"

namespace jit360::devices {

/// `file` as the host must open it, if relative paths start in `folder`. A pipe is left as it is,
/// to be recognised and refused.
std::string path_in(const std::string& file, const std::string& folder);

/// `NAME` or `NAME=VALUE`. The name may be in either case.
class FileOption {
public:
    explicit FileOption(std::string_view text);

    /// Whether it is just this word.
    [[nodiscard]] bool is(std::string_view name) const { return !value_ && name_ == name; }
    /// Whether it gives `name` a value.
    [[nodiscard]] bool sets(std::string_view name) const { return value_ && name_ == name; }

    [[nodiscard]] std::string value() const { return value_.value_or(""); }
    /// Throws DeviceError unless the value is a number in this range.
    [[nodiscard]] std::uint64_t number(std::uint64_t least, std::uint64_t most) const;
    /// The same for a number of bytes, which may end in K, M, G or T.
    [[nodiscard]] std::uint64_t size(std::uint64_t most) const;
    [[nodiscard]] bool flag() const { return number(0, 1) != 0; }

    /// For the operator, about an option of Hercules that has no effect here.
    [[nodiscard]] std::string skipped() const {
        return "option '" + text_ + "' does not apply, and is skipped";
    }
    /// For the caller to throw: the option, followed by `problem`.
    [[nodiscard]] DeviceError error(const std::string& problem) const;

private:
    std::string text_;
    std::string name_;
    std::optional<std::string> value_;
};

}  // namespace jit360::devices
