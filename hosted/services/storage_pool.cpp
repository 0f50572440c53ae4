#include "hosted/services/storage_pool.hpp"

#include <algorithm>

#include "support/rounding.hpp"

namespace jit360::hosted {
namespace {

constexpr std::uint32_t allocation_unit = 8;

}  // namespace

StoragePool::StoragePool(std::uint32_t start, std::uint32_t end) {
    add_free(start, end);
}

std::optional<Address> StoragePool::allocate(std::uint32_t length, Byte subpool,
                                             std::uint32_t boundary) {
    if (length > Address::space) return std::nullopt;
    length = round_up(length, allocation_unit);
    for (auto area = by_size_.lower_bound({length, 0}); area != by_size_.end(); ++area) {
        const auto [size, area_start] = *area;
        const std::uint32_t start = round_up(area_start, boundary);
        if (start + length > area_start + size) continue;
        if (length == 0) return Address(start);
        remove_free(area_start);
        add_free(area_start, start);
        add_free(start + length, area_start + size);
        allocated_[start] = {start + length, subpool};
        return Address(start);
    }
    return std::nullopt;
}

bool StoragePool::free(Address address, std::uint32_t length) {
    if (length == 0) return true;
    if (length > Address::space || !address.is_aligned(8)) return false;
    const std::uint32_t start = address.value();
    const std::uint32_t end = start + round_up(length, allocation_unit);
    auto first = allocated_.upper_bound(start);
    if (first == allocated_.begin()) return false;
    --first;
    if (first->second.end <= start) return false;
    auto last = first;
    while (last->second.end < end) {
        const std::uint32_t reached = last->second.end;
        ++last;
        if (last == allocated_.end() || last->first != reached) return false;
    }
    const Area tail = last->second;
    const auto [head_start, head] = *first;
    allocated_.erase(first, ++last);
    if (head_start < start) allocated_[head_start] = {start, head.subpool};
    if (end < tail.end) allocated_[end] = tail;
    add_free(start, end);
    return true;
}

void StoragePool::free_subpool(Byte subpool) {
    for (auto area = allocated_.begin(); area != allocated_.end();) {
        if (area->second.subpool != subpool) {
            ++area;
            continue;
        }
        add_free(area->first, area->second.end);
        area = allocated_.erase(area);
    }
}

std::uint32_t StoragePool::largest() const {
    return by_size_.empty() ? 0 : by_size_.rbegin()->first;
}

void StoragePool::add_free(std::uint32_t start, std::uint32_t end) {
    if (start >= end) return;
    if (const auto next = free_.find(end); next != free_.end()) {
        end = next->second;
        remove_free(next->first);
    }
    const auto after = free_.lower_bound(start);
    if (after != free_.begin() && std::prev(after)->second == start) {
        start = std::prev(after)->first;
        remove_free(start);
    }
    free_[start] = end;
    by_size_.emplace(end - start, start);
}

void StoragePool::remove_free(std::uint32_t start) {
    const auto area = free_.find(start);
    by_size_.erase({area->second - start, start});
    free_.erase(area);
}

}  // namespace jit360::hosted
