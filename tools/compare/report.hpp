// What jit360 compare finds, and how it is printed.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "tools/compare/ratio.hpp"
#include "tools/exit_status.hpp"

namespace jit360::compare {

struct Contender {
    /// In less than this, translation and the host's caches count for more than the program does.
    static constexpr double shortest_seconds = 0.01;

    std::string file;
    tools::ExitStatus status = tools::ExitStatus::success;
    std::uint64_t instructions = 0;
    std::vector<double> seconds{};  ///< Of host CPU time, in each round
    // Against the first program.
    Ratio ratio{};
    std::optional<std::string> output_difference{};

    [[nodiscard]] bool is_too_short() const { return median(seconds) < shortest_seconds; }
};

// There are at least two contenders, and one round.
std::string to_text(const std::vector<Contender>& contenders);
std::string to_json(const std::vector<Contender>& contenders);
std::string to_csv(const std::vector<Contender>& contenders);

}  // namespace jit360::compare
