#include "tools/compare/ratio.hpp"

#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

namespace jit360::compare {
namespace {

constexpr std::size_t resamplings = 1000;
/// The sign test must reject chance at this level too. The bootstrap is too sure of a few rounds.
constexpr double sign_test_level = 0.05;

double median_in_place(std::vector<double>& values) {
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::ranges::nth_element(values, middle);
    if (values.size() % 2 != 0) return *middle;
    return (*middle + *std::max_element(values.begin(), middle)) / 2;
}

/// A clock that saw no time pass must not make a ratio infinite.
double time_quotient(double first, double second) {
    constexpr double tick = 1e-9;
    return std::max(first, tick) / std::max(second, tick);
}

/// The ratios, in order, of rounds drawn at random with replacement. A round's two times stay
/// together, since they met the same load on the host.
std::vector<double> bootstrap(std::span<const double> first, std::span<const double> second) {
    std::mt19937_64
        random;  // NOLINT(bugprone-random-generator-seed): the same times, the same answer
    std::vector<double> ratios(resamplings);
    std::vector<double> firsts(first.size());
    std::vector<double> seconds(first.size());
    for (double& ratio : ratios) {
        for (std::size_t i = 0; i < first.size(); ++i) {
            const std::size_t round = random() % first.size();
            firsts[i] = first[round];
            seconds[i] = second[round];
        }
        ratio = time_quotient(median_in_place(firsts), median_in_place(seconds));
    }
    std::ranges::sort(ratios);
    return ratios;
}

/// The chance that of two equal programs either would lose no more than so many rounds.
double chance_of_losing(std::size_t losses, std::size_t rounds) {
    double log_term = -static_cast<double>(rounds) * std::log(2.0);
    double sum = 0;
    for (std::size_t k = 0; k <= losses; ++k) {
        sum += std::exp(log_term);
        log_term += std::log(static_cast<double>(rounds - k) / static_cast<double>(k + 1));
    }
    return 2 * sum;
}

}  // namespace

double median(std::span<const double> values) {
    std::vector<double> copy(values.begin(), values.end());
    return median_in_place(copy);
}

Ratio ratio_of(std::span<const double> first, std::span<const double> second) {
    const std::vector<double> ratios = bootstrap(first, second);
    const auto tail = static_cast<std::size_t>(resamplings * (1 - Ratio::confidence) / 2);
    Ratio ratio{time_quotient(median(first), median(second)), ratios[tail],
                ratios[resamplings - 1 - tail]};
    ratio.low = std::min(ratio.low, ratio.value);
    ratio.high = std::max(ratio.high, ratio.value);

    std::size_t losses = 0;
    for (std::size_t round = 0; round < first.size(); ++round) {
        const bool agrees =
            ratio.value > 1 ? first[round] > second[round] : first[round] < second[round];
        if (!agrees) ++losses;
    }
    ratio.is_different = (ratio.low > 1 || ratio.high < 1) &&
                         std::max(ratio.value, 1 / ratio.value) > 1 + Ratio::least_difference &&
                         chance_of_losing(losses, first.size()) <= sign_test_level;
    return ratio;
}

}  // namespace jit360::compare
