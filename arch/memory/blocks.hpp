// Runs of bytes, as the blocks of storage divide them.
#pragma once

#include <algorithm>
#include <cstdint>

#include "arch/memory/address_space.hpp"
#include "arch/types.hpp"

namespace jit360 {

/// The first address of its block.
constexpr Address block_of(Address address) {
    return address - address.value() % AddressSpace::block_size;
}

/// Those of the bytes that lie in the block where they begin.
constexpr Extent first_part(Extent bytes) {
    const std::uint32_t room = AddressSpace::block_size - (bytes.start - block_of(bytes.start));
    return {bytes.start, std::min(bytes.length, room)};
}

/// Calls `visit` with the part that lies in each block, in order. The bytes may wrap.
template <typename Visitor>
void for_each_part(Extent bytes, Visitor visit) {
    while (bytes.length != 0) {
        const Extent part = first_part(bytes);
        visit(part);
        bytes = {bytes.start + part.length, bytes.length - part.length};
    }
}

}  // namespace jit360
