// The address spaces that have been used, and the opening and closing of their windows.
//
// This is the machine's translation-lookaside buffer, but no program can tell: a window closes at
// once when a table entry or a key that it came from changes. PTLB thus has nothing to do, and
// results do not depend on which engine opened what.
#pragma once

#include <array>
#include <cstdint>
#include <set>
#include <vector>

#include "arch/memory/address_space.hpp"

namespace jit360 {

class WindowWatcher {
public:
    virtual ~WindowWatcher() = default;
    /// The window for this block has closed. When one for fetches does, so has that for stores.
    virtual void closed(const AddressSpace& space, Address block, Access access) = 0;
};

/// Where an access leads, or the exception that it causes.
struct Resolution {
    ProgramInterruption exception = ProgramInterruption::none;
    Address absolute;
};

/// Has no effect on the machine.
Resolution resolve(const Storage& storage, const Addressing& addressing, Access access,
                   Address logical);

class AddressSpaces {
public:
    /// `windows` is zeroed room for AddressSpace::most of them.
    AddressSpaces(Storage& storage, AddressSpace::Windows* windows);

    /// The reference stays valid, but the space may later be reused for another Addressing.
    const AddressSpace& find(const Addressing& addressing);
    /// Resolves an access that is about to be made, records it, and opens its window if it can.
    Resolution access(const AddressSpace& space, Access access, Address logical);

    void key_changed(Address block);
    /// Bytes in a guarded block have been stored into.
    void stored(Extent bytes);
    /// Closes every window for stores into the block, which is guarded from now on.
    void guard(Address block);
    void close_all();

    struct Alias {
        const AddressSpace* space;
        Address logical;
    };
    /// Where open windows show an absolute address.
    [[nodiscard]] std::vector<Alias> aliases(Address absolute) const;
    void set_watcher(WindowWatcher* watcher) { watcher_ = watcher; }

private:
    /// A block of an address space, filed under an absolute address.
    struct Use {
        Address absolute;
        std::uint8_t space = 0;
        Address block;

        auto operator<=>(const Use&) const = default;
    };

    static std::vector<Use> uses_within(const std::set<Use>& uses, Extent bytes);
    AddressSpace& make_room();
    void depend_on(Extent entry, const AddressSpace& space, Address block);
    void open(const AddressSpace& space, Access access, Address block, Address frame);
    void close(const AddressSpace& space, Access access, Address block);
    void close_block(const AddressSpace& space, Address block);

    Storage& storage_;
    std::array<AddressSpace, AddressSpace::most> spaces_;
    std::array<std::uint64_t, AddressSpace::most> last_used_{};
    unsigned in_use_ = 1;
    std::uint64_t switches_ = 0;
    std::set<Use> frames_;   ///< Every open window, under the block that it shows
    std::set<Use> entries_;  ///< The same and some closed ones, under each table entry they used
    WindowWatcher* watcher_ = nullptr;
};

}  // namespace jit360
