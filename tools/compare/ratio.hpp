// How much longer one program takes than another, and how sure that is.
#pragma once

#include <span>

namespace jit360::compare {

/// `values` is not empty.
double median(std::span<const double> values);

struct Ratio {
    static constexpr double confidence = 0.99;
    /// Where code and data happen to lie moves a time by about this much, in every run alike.
    static constexpr double least_difference = 0.02;

    /// With fewer, even a program that wins every round may have done so by chance.
    static constexpr unsigned fewest_telling_rounds = 6;

    double value = 1;  ///< The first program's median over the second's
    double low = 1;    ///< This and the next bound it, with `confidence`
    double high = 1;
    bool is_different = false;  ///< Whether the times give good reason to say so

    /// Half the interval, as a fraction of the value.
    [[nodiscard]] double uncertainty() const { return (high - low) / 2 / value; }
};

/// The times of two programs in the same rounds, of which there is at least one.
Ratio ratio_of(std::span<const double> first, std::span<const double> second);

}  // namespace jit360::compare
