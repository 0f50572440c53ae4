#pragma once

#include <concepts>
#include <type_traits>

namespace jit360 {

/// The least multiple of `boundary` that is not below `value`.
template <std::unsigned_integral T>
constexpr T round_up(T value, std::type_identity_t<T> boundary) {
    return (value + boundary - 1) / boundary * boundary;
}

}  // namespace jit360
