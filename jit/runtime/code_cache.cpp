#include "jit/runtime/code_cache.hpp"

#include <algorithm>

#include "arch/memory/storage.hpp"

namespace jit360::jit {

CodeCache::CodeCache(std::size_t size, HostLevel level)
    : space_(size),
      backend_(make_backend(level, space_,
                            {Storage::watch_map_offset, Storage::current_space_offset},
                            &jump_cache_entry({}))) {}

bool CodeCache::has_room_for(const backend::HostCode& code, std::size_t snapshot_bytes) const {
    return space_.has_room_for(code.main.size(), code.side.size()) &&
           space_.side_end() + code.side.size() + snapshot_bytes / 4 <= space_.size();
}

CodeCache::Written CodeCache::write(const backend::HostCode& code) {
    Written written{space_.main_end(),
                    space_.side_end(),
                    static_cast<std::uint32_t>(code.main.size()),
                    static_cast<std::uint32_t>(code.side.size()),
                    {}};
    space_.append(code.main, code.side);
    return written;
}

std::uint32_t CodeCache::add(RegionKey key, const Written& code) {
    const std::uint32_t region = size();
    regions_.push_back({key, code.main, code.side});
    for (const Link link : code.links) add_link(link, region);
    return region;
}

void CodeCache::publish(std::uint32_t region) {
    set_entry(key_of(region), regions_[region].start);
}

void CodeCache::withdraw(std::uint32_t region) {
    set_entry(key_of(region), 0);
}

CodeOffset CodeCache::find_uncached(RegionKey key) {
    const auto found = targets_.find(key.bits());
    if (found == targets_.end() || found->second.code == 0) return 0;
    jump_cache_entry(key) = {key.tag, found->second.code};
    return found->second.code;
}

std::uint32_t CodeCache::region_at(CodeOffset position) const {
    const auto main = std::ranges::upper_bound(regions_, position, {}, &Region::start) - 1;
    const auto side = std::ranges::upper_bound(regions_, position, {}, &Region::side_start);
    // Main paths and side paths alternate from segment to segment, so the nearer start decides.
    const bool is_side = side != regions_.begin() && (side - 1)->side_start > main->start;
    return static_cast<std::uint32_t>((is_side ? side - 1 : main) - regions_.begin());
}

void CodeCache::fill_inline_cache(CodeOffset position, RegionKey key) {
    add_link({key, backend_->fill_inline_cache(position, key.entry().value())},
             region_at(position));
}

void CodeCache::add_link(Link link, std::uint32_t region) {
    Target& target = targets_[link.target.bits()];
    sources_.push_back({link.site, region, target.first_source});
    target.first_source = static_cast<std::uint32_t>(sources_.size() - 1);
    if (target.code != 0) backend_->patch(link.site, target.code);
}

void CodeCache::set_entry(RegionKey key, CodeOffset code) {
    Target& target = targets_[key.bits()];
    target.code = code;
    jump_cache_entry(key) = {key.tag, code};
    for (std::uint32_t* number = &target.first_source; *number != 0;) {
        Source& source = sources_[*number];
        if (regions_[source.region].is_abandoned) {
            *number = source.next;
        } else {
            backend_->patch(source.site, code);
            number = &source.next;
        }
    }
}

void CodeCache::clear() {
    for (const Region& region : regions_) jump_cache_entry(region.key) = {};
    regions_.clear();
    targets_.clear();
    sources_.resize(1);
    space_.clear();
}

}  // namespace jit360::jit
