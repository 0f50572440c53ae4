// The tuned packed-decimal kernels, in the form that translated code calls.
//
// A kernel works in place on big-endian fields. It may read, but never writes, up to 32 bytes on
// either side of a field. When the instruction would cause a data, divide or specification
// exception, it declines: it changes nothing, and leaves the case to the reference version.
#pragma once

#include <cstdint>

#include "arch/types.hpp"
#include "support/host.hpp"

namespace jit360::decimal {

/// A condition code (0 where the instruction sets none), or `declined`.
using Outcome = std::uint64_t;
constexpr Outcome declined = ~Outcome{0};

/// What a kernel does when the result does not fit.
enum class OnOverflow : std::uint8_t { store_and_set_code_3, decline };

/// Lengths are in bytes. Except in a comparison, fields do not overlap unless their rightmost
/// bytes coincide, or for ZAP, PACK and MVO, the first ends to the right of the second.
using Kernel = Outcome (*)(Byte* first, const Byte* second, unsigned length1, unsigned length2);

enum class Operation : std::uint8_t {
    add,
    subtract,
    zero_and_add,
    compare,
    multiply,
    divide,
    pack,
    unpack,
    move_with_offset,
};

/// The best kernel for these lengths. It must be called with the same ones.
Kernel select_kernel(Operation operation, unsigned length1, unsigned length2,
                     OnOverflow on_overflow, HostLevel level);

/// SRP. `shift` is the low six bits of the second-operand address.
using ShiftKernel = Outcome (*)(Byte* field, unsigned length, unsigned shift, unsigned rounding);
ShiftKernel select_shift_kernel(unsigned length, OnOverflow on_overflow, HostLevel level);

/// ED and EDMK. The source bytes that the pattern uses do not overlap it. Bits 0 and 1 of the
/// outcome are the condition code. The bits from `mark_shift` up are one more than the offset in
/// the pattern that EDMK marks, or 0 if it marks none.
using EditKernel = Outcome (*)(Byte* pattern, const Byte* source, unsigned length);
constexpr unsigned mark_shift = 8;
EditKernel select_edit_kernel(HostLevel level);

/// CVB and CVD, on the doubleword as an integer. The 32-bit integers are zero-extended.
struct ConversionKernels {
    std::uint64_t (*to_binary)(std::uint64_t packed);  ///< Declines if invalid or too large
    std::uint64_t (*to_decimal)(std::uint64_t binary);
};
ConversionKernels select_conversion_kernels(HostLevel level);

}  // namespace jit360::decimal
