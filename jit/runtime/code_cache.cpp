#include "jit/runtime/code_cache.hpp"

#include <algorithm>

#include "arch/memory/storage.hpp"

namespace jit360::jit {

CodeCache::CodeCache(std::size_t size, HostLevel level)
    : space_(size),
      backend_(make_backend(level, space_, {Storage::watch_map_offset, Storage::windows_offset})) {}

// Large pages would waste much memory on a system with many address spaces.
std::unique_ptr<Mapping> CodeCache::make_table() {
    constexpr unsigned most_with_large_pages = 8;
    return std::make_unique<Mapping>(
        Address::space * sizeof(CodeOffset),
        ++table_count_ <= most_with_large_pages ? Mapping::Pages::large : Mapping::Pages::small);
}

// Exit recipes count too, so that they cannot outgrow the cache by much.
bool CodeCache::has_room_for(const backend::HostCode& code) const {
    return space_.has_room_for(code.main.size(), code.side.size()) &&
           space_.side_end() + code.side.size() + exits_.size_in_bytes() / 4 <= space_.size();
}

void CodeCache::install(RegionKey key, const backend::HostCode& code) {
    const std::uint32_t region = size();
    installed_.push_back({key, space_.main_end(), space_.side_end()});
    space_.append(code.main, code.side);
    for (const auto& [target, site] : code.links) {
        add_link({site, region}, {Address(target), key.context});
    }
    set_entry(key, installed_.back().start);
}

std::uint32_t CodeCache::region_at(CodeOffset position) const {
    const auto main = std::ranges::upper_bound(installed_, position, {}, &Installed::start) - 1;
    const auto side = std::ranges::upper_bound(installed_, position, {}, &Installed::side_start);
    // Main paths and side paths alternate from segment to segment, so the nearer start decides.
    const bool is_side = side != installed_.begin() && (side - 1)->side_start > main->start;
    return static_cast<std::uint32_t>((is_side ? side - 1 : main) - installed_.begin());
}

void CodeCache::fill_inline_cache(CodeOffset position, RegionKey key) {
    add_link({backend_->fill_inline_cache(position, key.entry.value()), region_at(position)}, key);
}

void CodeCache::add_link(Link link, RegionKey key) {
    links_[key.bits()].push_back(link);
    const CodeOffset target = entries(key.context)[key.entry.value()];
    if (target != 0) backend_->patch(link.site, target);
}

void CodeCache::withdraw(std::uint32_t region) {
    installed_[region].is_alive = false;
    set_entry(key_of(region), 0);
}

void CodeCache::set_entry(RegionKey key, CodeOffset offset) {
    entries(key.context)[key.entry.value()] = offset;
    const auto found = links_.find(key.bits());
    if (found == links_.end()) return;
    std::erase_if(found->second, [&](Link link) { return !is_alive(link.region); });
    for (const Link link : found->second) backend_->patch(link.site, offset);
}

void CodeCache::clear() {
    for (const Installed& region : installed_) {
        if (region.is_alive) entries(region.key.context)[region.key.entry.value()] = 0;
    }
    installed_.clear();
    links_.clear();
    exits_.clear();
    space_.clear();
}

}  // namespace jit360::jit
