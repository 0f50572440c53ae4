// The tuned floating-point kernels, in the form that translated code calls.
//
// A kernel updates the first operand in place: one register, or two adjacent elements for an
// extended one. A short operand is the high half of its doubleword, and a short result leaves the
// low half alone. Kernels take any operands, unnormalized and zero ones too. When the instruction
// would cause an interruption under the given program mask, a kernel declines and changes nothing.
#pragma once

#include <cstdint>

#include "arch/model.hpp"
#include "arch/types.hpp"
#include "support/host.hpp"

namespace jit360::fp {

/// A condition code (0 where the instruction sets none), or `declined`.
using Outcome = std::uint64_t;
constexpr Outcome declined = ~Outcome{0};

/// `second_low` is the low-order part of an extended operand, and is ignored otherwise.
using Kernel = Outcome (*)(std::uint64_t* first, std::uint64_t second, std::uint64_t second_low,
                           ProgramMask mask);

enum class Operation : std::uint8_t {
    add_short,
    add_long,
    add_extended,
    subtract_short,
    subtract_long,
    subtract_extended,
    add_unnormalized_short,
    add_unnormalized_long,
    subtract_unnormalized_short,
    subtract_unnormalized_long,
    compare_short,
    compare_long,
    multiply_short,  ///< The product is long
    multiply_long,
    multiply_long_to_extended,
    multiply_extended,
    divide_short,
    divide_long,
    halve_short,
    halve_long,
    round_to_short,
    round_to_long,
};

Kernel select_kernel(Operation operation, HostLevel level,
                     FloatingPointEdition edition = FloatingPointEdition::revised);

}  // namespace jit360::fp
