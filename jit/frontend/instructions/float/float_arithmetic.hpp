// Short and long floating-point arithmetic in integers. Each function guards
// against results that are out of range or would raise an exception.
#pragma once

#include <utility>

#include "jit/frontend/instructions/float/float_value.hpp"
#include "jit/frontend/state/guest.hpp"

namespace jit360::jit::frontend {

FloatParts add_normalized(Guest& g, Precision precision, const FloatParts& a, const FloatParts& b);
FloatParts add_unnormalized(Guest& g, Precision precision, const FloatParts& a,
                            const FloatParts& b);
/// Two integers that order as the numbers do.
std::pair<U64, U64> comparands(const Guest& g, Precision precision, const FloatParts& a,
                               const FloatParts& b);
/// The product is long.
FloatParts multiply(Guest& g, Precision precision, const FloatParts& a, const FloatParts& b);
FloatParts divide(Guest& g, Precision precision, const FloatParts& a, const FloatParts& b);
FloatParts halve(Guest& g, Precision precision, const FloatParts& a);

}  // namespace jit360::jit::frontend
