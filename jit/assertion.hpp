// Checks of the JIT's own consistency. The fuzzer and debug builds turn them on.
#pragma once

#include <stdexcept>
#include <string>

#include "jit/policy/parameters.hpp"

namespace jit360::jit {

inline bool are_checks_on([[maybe_unused]] const Options& options) {
#ifdef NDEBUG
    return options.verifies;
#else
    return true;
#endif
}

inline void assert_that(bool holds, const char* claim) {
    if (!holds)
        throw std::logic_error(std::string("a fault in the JIT: it is untrue that ") + claim);
}

}  // namespace jit360::jit
