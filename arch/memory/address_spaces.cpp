#include "arch/memory/address_spaces.hpp"

#include <algorithm>

#include "arch/memory/blocks.hpp"
#include "arch/memory/storage.hpp"

namespace jit360 {
namespace {

constexpr std::uint32_t block_size = AddressSpace::block_size;
/// Low-address protection covers this many bytes.
constexpr std::uint32_t low_addresses = 512;

Resolution resolve(const Storage& storage, const Addressing& addressing, Access access,
                   Address logical, const TableWalk& walk) {
    const bool stores = access == Access::store;
    if (stores && addressing.protects_low_addresses && logical.value() < low_addresses) {
        return {ProgramInterruption::protection, {}};
    }
    if (walk.exception != ProgramInterruption::none) return {walk.exception, {}};
    const Address absolute = apply_prefix(walk.address, addressing.prefix);
    if (absolute.value() >= storage.size()) return {ProgramInterruption::addressing, {}};
    if ((stores && walk.is_read_only) || !storage.permits(addressing.key, access, absolute)) {
        return {ProgramInterruption::protection, {}};
    }
    return {ProgramInterruption::none, absolute};
}

/// Gives the window of `block`, if it is open, the limit that its neighbour allows.
void set_limit(const AddressSpace& space, Access access, Address block) {
    Window& window = space.window(access, block);
    if (window.limit == 0) return;
    const Address next = block + block_size;
    const bool runs_on = next > block && space.is_open(access, next, 1) &&
                         space.window(access, next).shift == window.shift;
    window.limit = block.value() + (runs_on ? 2 : 1) * block_size;
}

}  // namespace

Resolution resolve(const Storage& storage, const Addressing& addressing, Access access,
                   Address logical) {
    return resolve(storage, addressing, access, logical, walk_tables(storage, addressing, logical));
}

AddressSpaces::AddressSpaces(Storage& storage, AddressSpace::Windows* windows) : storage_(storage) {
    for (std::uint8_t n = 0; n < AddressSpace::most; ++n) spaces_[n] = {{}, windows + n, n};
}

const AddressSpace& AddressSpaces::find(const Addressing& addressing) {
    auto* const end = spaces_.begin() + in_use_;
    AddressSpace* space =
        std::ranges::find(spaces_.begin(), end, addressing, &AddressSpace::addressing);
    if (space == end) {
        space = &make_room();
        space->addressing = addressing;
    }
    last_used_[space->number] = ++switches_;
    return *space;
}

AddressSpace& AddressSpaces::make_room() {
    if (in_use_ < AddressSpace::most) return spaces_[in_use_++];
    AddressSpace& oldest = spaces_[std::ranges::min_element(last_used_) - last_used_.begin()];
    for (const Use& use : uses_within(frames_, {{}, Address::space})) {
        if (use.space == oldest.number) close_block(oldest, use.block);
    }
    std::erase_if(entries_, [&](const Use& use) { return use.space == oldest.number; });
    return oldest;
}

Resolution AddressSpaces::access(const AddressSpace& space, Access access, Address logical) {
    const TableWalk walk = walk_tables(storage_, space.addressing, logical);
    const Resolution result = resolve(storage_, space.addressing, access, logical, walk);
    if (result.exception != ProgramInterruption::none) return result;
    storage_.record(access, result.absolute, 1);

    const Address block = block_of(logical), frame = block_of(result.absolute);
    if (!space.is_open(Access::fetch, block, 1)) {
        depend_on(walk.segment_entry, space, block);
        depend_on(walk.page_entry, space, block);
        frames_.insert({frame, space.number, block});
        open(space, Access::fetch, block, frame);
    }
    const bool is_low = space.addressing.protects_low_addresses && block == Address(0);
    if (access == Access::store && !is_low && !storage_.is_guarded(frame)) {
        open(space, Access::store, block, frame);
    }
    return result;
}

void AddressSpaces::depend_on(Extent entry, const AddressSpace& space, Address block) {
    if (entry.length == 0) return;
    entries_.insert({entry.start, space.number, block});
    if (!storage_.is_guarded(entry.start)) guard(block_of(entry.start));
    storage_.set_holds_tables(entry.start, true);
}

void AddressSpaces::guard(Address block) {
    for (const Use& use : uses_within(frames_, {block, 1})) {
        close(spaces_[use.space], Access::store, use.block);
    }
}

void AddressSpaces::key_changed(Address block) {
    const StorageKey key = storage_.key(block);
    for (const Use& use : uses_within(frames_, {block, 1})) {
        const AddressSpace& space = spaces_[use.space];
        const auto stays_open = [&](Access access) {
            return key.has_record_of(access) &&
                   storage_.permits(space.addressing.key, access, block);
        };
        if (!stays_open(Access::store)) close(space, Access::store, use.block);
        if (!stays_open(Access::fetch)) close_block(space, use.block);
    }
}

// An entry is filed under its first byte, and has at most four.
void AddressSpaces::stored(Extent bytes) {
    const std::uint32_t before = bytes.start.value() % 4;
    for (const Use& use : uses_within(entries_, {bytes.start - before, bytes.length + before})) {
        close_block(spaces_[use.space], use.block);
        entries_.erase(use);
        const Address block = block_of(use.absolute);
        const auto rest = entries_.lower_bound({block, 0, {}});
        if (rest == entries_.end() || block_of(rest->absolute) != block) {
            storage_.set_holds_tables(block, false);
        }
    }
}

void AddressSpaces::close_all() {
    while (!frames_.empty()) close_block(spaces_[frames_.begin()->space], frames_.begin()->block);
    for (const Use& use : entries_) storage_.set_holds_tables(use.absolute, false);
    entries_.clear();
}

std::vector<AddressSpaces::Alias> AddressSpaces::aliases(Address absolute) const {
    std::vector<Alias> found;
    for (const Use& use : uses_within(frames_, {block_of(absolute), 1})) {
        found.push_back({&spaces_[use.space], use.block + absolute.value() % block_size});
    }
    return found;
}

// A copy, since whoever asks goes on to change the set.
std::vector<AddressSpaces::Use> AddressSpaces::uses_within(const std::set<Use>& uses,
                                                           Extent bytes) {
    std::vector<Use> found;
    for (auto use = uses.lower_bound({bytes.start, 0, {}});
         use != uses.end() && use->absolute.value() < bytes.end(); ++use) {
        found.push_back(*use);
    }
    return found;
}

void AddressSpaces::open(const AddressSpace& space, Access access, Address block, Address frame) {
    space.window(access, block) = {1, frame.value() - block.value()};
    set_limit(space, access, block);
    set_limit(space, access, block - block_size);
}

void AddressSpaces::close(const AddressSpace& space, Access access, Address block) {
    if (!space.is_open(access, block, 1)) return;
    space.window(access, block).limit = 0;
    set_limit(space, access, block - block_size);
    if (watcher_ != nullptr) watcher_->closed(space, block, access);
    // No open window has this shift, so one comparison tells that one is still as it was.
    space.window(access, block).shift = 1;
}

void AddressSpaces::close_block(const AddressSpace& space, Address block) {
    if (!space.is_open(Access::fetch, block, 1)) return;
    frames_.erase({space.absolute(block), space.number, block});
    close(space, Access::store, block);
    close(space, Access::fetch, block);
}

}  // namespace jit360
