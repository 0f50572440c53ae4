// Which parts of storage have been stored into.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "arch/memory/storage.hpp"

namespace jit360 {

/// A set of sections of storage, which is cheap to list and to empty.
class SectionSet {
public:
    static constexpr std::uint32_t section_size = 512;

    explicit SectionSet(std::uint32_t storage_size) : is_member_(storage_size / section_size) {}

    /// Adds the section that holds `address`.
    void insert(Address address);
    void clear();
    /// The address of each member.
    [[nodiscard]] std::span<const Address> sections() const { return members_; }

private:
    std::vector<bool> is_member_;
    std::vector<Address> members_;
};

/// Watches all of storage. Only the first store into a section costs anything.
class StoreTracker final : public StorageWatcher {
public:
    explicit StoreTracker(Storage& storage);
    ~StoreTracker() override;
    StoreTracker(const StoreTracker&) = delete;
    StoreTracker& operator=(const StoreTracker&) = delete;

    /// Those stored into since the last clear().
    [[nodiscard]] std::span<const Address> sections() const { return changed_.sections(); }
    void clear();

private:
    void overwritten(Address start, std::uint32_t length) override;

    Storage& storage_;
    SectionSet changed_;
};

inline std::span<const Byte> section_at(const Storage& storage, Address section) {
    return storage.bytes().subspan(section.value(), SectionSet::section_size);
}

}  // namespace jit360
