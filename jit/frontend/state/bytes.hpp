// Fields of any length up to eight bytes as big-endian numbers, and how fields overlap.
#pragma once

#include <algorithm>
#include <cstdint>

#include "jit/frontend/state/layout.hpp"

namespace jit360::jit::frontend {

/// A field of storage whose bounds have been checked.
struct Field {
    Pointer at;
    unsigned length = 0;

    [[nodiscard]] Field first(unsigned bytes) const { return {at, bytes}; }
    [[nodiscard]] Field last(unsigned bytes) const { return {at + (length - bytes), bytes}; }
    /// The `bytes` that begin at `offset`, or as many of them as there are.
    [[nodiscard]] Field part(unsigned offset, unsigned bytes) const {
        return {at + offset, std::min(bytes, length - offset)};
    }
    /// Whether it is certain, when translating.
    [[nodiscard]] bool covers(Field other) const;
    bool operator==(const Field&) const = default;
};

// These two move a field in pieces of 8, 4, 2 and 1 bytes from the right, as the decimal kernels
// do: a load that spans two recent stores stalls the host.
U64 load_bytes(ir::Builder& ir, Field field);
/// Stores the low bytes of `value`.
void store_bytes(ir::Builder& ir, Field field, U64 value);

/// The address of the first byte.
U32 address_of(ir::Builder& ir, Pointer pointer);
/// `to` less `from`.
U32 distance(ir::Builder& ir, Pointer from, Pointer to);
Condition are_apart(ir::Builder& ir, Field a, Field b);

constexpr std::uint64_t repeated_byte(Byte byte, unsigned length = 8) {
    return 0x0101010101010101U * byte & ir::all_ones(length);
}

}  // namespace jit360::jit::frontend
