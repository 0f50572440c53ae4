#include "jit/runtime/watch_list.hpp"

#include <algorithm>
#include <utility>

namespace jit360::jit {

void WatchList::add(std::uint32_t region, std::span<const Extent> extents) {
    if (region >= extents_.size()) extents_.resize(region + 1);
    extents_[region] = extents;
    for (const Extent extent : extents) {
        const std::span<Byte> counts = flags_of(extent);
        for (std::uint32_t n = 0; n < extent.length; ++n) {
            if (counts[n] == saturated) continue;
            ++counts[n];
            if (counts[n] == saturated) saturated_.push_back(extent.start + n);
        }
        for (auto line = extent.start.value() / line_size; line * line_size < extent.end();
             ++line) {
            auto& regions = regions_in_line_[line];
            if (regions.empty() || regions.back() != region) regions.push_back(region);
        }
    }
}

void WatchList::remove(std::uint32_t region) {
    for (const Extent extent : std::exchange(extents_[region], {})) {
        for (Byte& count : flags_of(extent)) {
            if (count != saturated) --count;
        }
        for (auto line = extent.start.value() / line_size; line * line_size < extent.end();
             ++line) {
            std::erase(regions_in_line_[line], region);
        }
    }
}

void WatchList::clear() {
    for (const auto extents : extents_) {
        for (const Extent extent : extents) std::ranges::fill(flags_of(extent), 0);
    }
    for (const Address address : saturated_) unwatch(address);
    extents_.clear();
    saturated_.clear();
    regions_in_line_.clear();
}

std::optional<std::uint32_t> WatchList::find_region(Address address) const {
    const auto line = regions_in_line_.find(address.value() / line_size);
    if (line == regions_in_line_.end()) return std::nullopt;
    for (const std::uint32_t region : line->second) {
        for (const Extent extent : extents_[region]) {
            if (address - extent.start < extent.length) return region;
        }
    }
    return std::nullopt;
}

}  // namespace jit360::jit
