// Doubly linked lists of small numbers, kept in arrays.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "support/mapping.hpp"

namespace jit360 {

/// Files each item under at most one key. Items are numbered from 1, and 0 ends a chain. Every
/// operation takes constant time, and allocates only for an item higher than any before.
class Chains {
public:
    using Item = std::uint32_t;

    explicit Chains(std::size_t keys) : heads_(keys * sizeof(Item)) {}

    [[nodiscard]] Item first(std::uint32_t key) const { return head(key); }

    void add(std::uint32_t key, Item item) {
        if (item >= links_.size()) links_.resize(2 * item);
        links_[item] = {0, head(key)};
        links_[head(key)].previous = item;
        head(key) = item;
    }

    void remove(std::uint32_t key, Item item) {
        const auto [previous, next] = links_[item];
        (previous == 0 ? head(key) : links_[previous].next) = next;
        links_[next].previous = previous;
    }

    /// `visit` may remove the item that it is given.
    template <typename Visitor>
    void for_each(std::uint32_t key, Visitor visit) const {
        for (Item item = head(key), next = 0; item != 0; item = next) {
            next = links_[item].next;
            visit(item);
        }
    }

private:
    struct Links {
        Item previous = 0;
        Item next = 0;
    };

    [[nodiscard]] Item& head(std::uint32_t key) const {
        return reinterpret_cast<Item*>(heads_.data())[key];
    }

    Mapping heads_;
    std::vector<Links> links_;  ///< Element 0 is written, and never read
};

}  // namespace jit360
