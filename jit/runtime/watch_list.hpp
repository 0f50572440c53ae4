// Which regions rely on which bytes of storage. A byte's flag in the watch map counts them.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "arch/memory/storage.hpp"

namespace jit360::jit {

class WatchList {
public:
    explicit WatchList(Storage& storage) : storage_(storage) {}
    ~WatchList() { clear(); }
    WatchList(const WatchList&) = delete;
    WatchList& operator=(const WatchList&) = delete;

    /// The extents must stay where they are until the region is removed.
    void add(std::uint32_t region, std::span<const Extent> extents);
    void remove(std::uint32_t region);
    /// No region relies on this byte, whatever a saturated count says.
    void unwatch(Address address) { flags_of({address, 1})[0] = 0; }
    void clear();

    [[nodiscard]] bool is_watched(Address address) const { return storage_.is_watched(address); }
    /// One of the regions that rely on this byte, if there is any.
    [[nodiscard]] std::optional<std::uint32_t> find_region(Address address) const;

private:
    static constexpr std::uint32_t line_size = 512;
    /// A count that has reached this stays, since it may be too low.
    static constexpr Byte saturated = 0xFF;

    [[nodiscard]] std::span<Byte> flags_of(Extent extent) const {
        return storage_.watch_flags(extent.start, extent.length);
    }

    Storage& storage_;
    std::vector<std::span<const Extent>> extents_;  ///< Indexed by region number
    std::vector<Address> saturated_;
    std::unordered_map<std::uint32_t, std::vector<std::uint32_t>> regions_in_line_;
};

}  // namespace jit360::jit
