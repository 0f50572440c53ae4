#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "arch/types.hpp"
#include "support/mapping.hpp"

namespace jit360::jit {

/// A `T` for every `Grain` bytes of the address space. Its size, and the time to clear it, are in
/// proportion to the part that has been written.
template <typename T, unsigned Grain>
class SparseMap {
public:
    [[nodiscard]] T read(Address address) const {
        const Page* page = directory()[address.value() / page_span];
        return page == nullptr ? T{} : page->elements[address.value() % page_span / Grain];
    }

    /// Null if nothing near it has been written. The elements up to the next multiple of 256
    /// follow.
    [[nodiscard]] const T* find(Address address) const {
        const Page* page = directory()[address.value() / page_span];
        return page == nullptr ? nullptr : &page->elements[address.value() % page_span / Grain];
    }

    /// References stay valid until clear().
    T& operator[](Address address) {
        Page*& page = directory()[address.value() / page_span];
        if (page == nullptr) page = new_page(address.value() / page_span);
        return page->elements[address.value() % page_span / Grain];
    }

    template <typename Visitor>
    void for_each(Visitor visit) {
        for (std::size_t n = 0; n < pages_in_use_; ++n) {
            for (T& element : pages_[n]->elements) visit(element);
        }
    }

    /// Hands `visit` each element of these bytes that may have been written, and then resets it.
    template <typename Visitor>
    void erase(Extent bytes, Visitor visit) {
        for (std::uint32_t at = bytes.start.value(); at < bytes.end(); at += Grain) {
            if (Page* page = directory()[at / page_span]) {
                visit(std::exchange(page->elements[at % page_span / Grain], T{}));
            } else {
                at += page_span - Grain - at % page_span;
            }
        }
    }
    void erase(Extent bytes) {
        erase(bytes, [](const T&) {});
    }

    void clear() {
        for (; pages_in_use_ > 0; --pages_in_use_) {
            Page& page = *pages_[pages_in_use_ - 1];
            directory()[page.number] = nullptr;
            page = {};
        }
    }

private:
    static constexpr std::uint32_t page_span = 256 * Grain;

    struct Page {
        std::array<T, page_span / Grain> elements{};
        std::uint32_t number = 0;
    };

    [[nodiscard]] Page** directory() const { return reinterpret_cast<Page**>(directory_.data()); }

    Page* new_page(std::uint32_t number) {
        if (pages_in_use_ == pages_.size()) pages_.push_back(std::make_unique<Page>());
        Page* page = pages_[pages_in_use_++].get();
        page->number = number;
        return page;
    }

    Mapping directory_{Address::space / page_span * sizeof(void*)};
    std::vector<std::unique_ptr<Page>> pages_;
    std::size_t pages_in_use_ = 0;
};

}  // namespace jit360::jit
