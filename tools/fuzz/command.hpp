// jit360 fuzz.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "tools/exit_status.hpp"
#include "tools/fuzz/generate/recipe.hpp"

namespace jit360::tools {

struct FuzzCommand {
    std::optional<std::uint64_t> seed;
    fuzz::Recipe recipe;
    std::optional<std::uint64_t> cases;
    std::optional<std::uint64_t> seconds;
    unsigned jobs = 1;
    fuzz::Shard shard;
    std::uint64_t max_differences = 5;
    std::string save_folder = ".";
    bool coverage = false;

    std::optional<std::uint64_t> show;  ///< Print this case instead
    std::vector<std::string> replay;    ///< Run these files instead
    bool in_process = false;

    std::optional<std::string> only{};
    std::optional<std::string> tape{};  ///< Write the cases there instead
    std::uint64_t passes = 100;
};

ExitStatus execute(const FuzzCommand& command);

}  // namespace jit360::tools
