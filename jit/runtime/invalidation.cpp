// What becomes of regions when bytes change or windows close.
#include <algorithm>

#include "arch/memory/blocks.hpp"
#include "jit/runtime/regions.hpp"

namespace jit360::jit {
namespace {

/// Each discard doubles the wait for the next translation, up to this many times.
constexpr int most_discards = 5;
/// A longer store comes from MVCL or a channel.
constexpr std::uint32_t longest_move = 256;

}  // namespace

void Regions::overwritten(Address start, std::uint32_t length) {
    for (std::uint32_t n = 0; n < length; ++n) {
        if (watch_list_.is_watched(start + n)) profile_.note_overwrite(start + n, length);
    }
    for (std::uint32_t n = 0; n < length; ++n) discard_those_relying_on(start + n);
    if (space_ != nullptr && length > longest_move) forget_replaced({start, length});
}

// An operating system loads one program over another, and nothing learnt of the old one holds.
void Regions::forget_replaced(Extent bytes) {
    for_each_part(bytes, [&](Extent part) {
        for (const auto& alias : cpu_.storage().spaces().aliases(part.start)) {
            profile_.forget_code({alias.logical, part.length});
        }
        discard_all(window_list_.take_writers(block_of(part.start)));
        profile_.forget_variables(part);
    });
}

void Regions::closed(const AddressSpace& space, Address block, Access access) {
    if (space_ == nullptr) return;
    const Address frame = space.absolute(block);
    // A pager keeps resetting the reference bits of hot pages. From the first time on, regions
    // check their windows as they are entered, which is far cheaper than to unlink them each time.
    const auto [exception, now] = resolve(cpu_.storage(), space.addressing, access, block);
    if (exception == ProgramInterruption::none && now == frame) {
        if (resets_ == 0 && window_list_.take_users(space, {block, access}).empty()) return;
        if (resets_++ == 0) flush();
        return;
    }
    discard_all(window_list_.take_users(space, {block, access}));
    if (access == Access::store) return;
    profile_.forget_code({block, AddressSpace::block_size});
    if (cpu_.storage().spaces().aliases(frame).empty()) {
        discard_all(window_list_.take_writers(frame));
        profile_.forget_variables({frame, AddressSpace::block_size});
    }
}

void Regions::discard_all(const WindowList::RegionList& regions) {
    for (const std::uint32_t region : regions) {
        if (cache_.is_alive(region)) ++statistics_.invalidations;
        discard(region);
    }
}

void Regions::discard_those_relying_on(Address address) {
    if (!watch_list_.is_watched(address)) return;
    while (const auto region = watch_list_.find_region(address)) {
        Label& label = profile_.label(cache_.key_of(*region).entry);
        label.discards = static_cast<std::uint8_t>(std::min(label.discards + 1, most_discards));
        label.start_waiting();
        discard(*region);
        ++statistics_.invalidations;
    }
    watch_list_.unwatch(address);
}

}  // namespace jit360::jit
