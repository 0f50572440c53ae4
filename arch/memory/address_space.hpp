// Storage as a program sees it under one Addressing: a flat table with a window for each block.
#pragma once

#include <array>
#include <cstdint>

#include "arch/memory/storage_key.hpp"
#include "arch/memory/translation.hpp"

namespace jit360 {

/// A window is open if an access through it can neither fail nor have any effect but on its bytes:
/// the address translates, the key permits it, and the reference and change bits are on already.
struct Window {
    /// The logical address where it ends, or 0 if it is closed. It takes in the next block, if that
    /// is open and follows it in absolute storage too.
    std::uint32_t limit = 0;
    /// What to add to a logical address to make it absolute.
    std::uint32_t shift = 0;
};

struct AddressSpace {
    static constexpr std::uint32_t block_size = 2048;
    static constexpr std::uint32_t blocks = Address::space / block_size;
    /// Storage keeps this many at once.
    static constexpr unsigned most = 32;
    /// For fetches, then for stores.
    using Windows = std::array<std::array<Window, blocks>, 2>;

    Addressing addressing;
    Windows* windows = nullptr;
    std::uint8_t number = 0;

    [[nodiscard]] Window& window(Access access, Address logical) const {
        return (*windows)[static_cast<unsigned>(access)][logical.value() / block_size];
    }
    /// Whether one open window has all these bytes, which then lie together in absolute storage.
    [[nodiscard]] bool is_open(Access access, Address start, std::uint32_t length) const {
        return start.value() + length <= window(access, start).limit;
    }
    /// The window is open.
    [[nodiscard]] Address absolute(Address logical) const {
        return logical + window(Access::fetch, logical).shift;
    }
};

}  // namespace jit360
