// A stable sort of records by one member.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace jit360 {

/// Items with equal keys keep their order. Clang refuses std::stable_sort of GCC 12's library.
template <typename Item, typename Key>
void sort_by(std::vector<Item>& items, Key Item::*key) {
    std::vector<std::pair<Key, std::size_t>> order;
    order.reserve(items.size());
    for (const Item& item : items) order.emplace_back(item.*key, order.size());
    std::ranges::sort(order);
    std::vector<Item> sorted;
    sorted.reserve(items.size());
    for (const auto& entry : order) sorted.push_back(std::move(items[entry.second]));
    items = std::move(sorted);
}

}  // namespace jit360
