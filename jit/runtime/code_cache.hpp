// Executable memory, the regions in it, and the ways from one region to another.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <unordered_map>
#include <vector>

#include "arch/memory/address_space.hpp"
#include "arch/types.hpp"
#include "jit/backend/backend.hpp"
#include "support/mapping.hpp"

namespace jit360::jit {

using backend::CodeOffset;

/// What a region is translated for, besides its address. It links only to others with the same.
struct Context {
    ProgramMask mask;
    std::uint8_t space = 0;  ///< The number of the address space
    bool is_ascii = false;

    static constexpr unsigned count = 32 * AddressSpace::most;
    [[nodiscard]] unsigned index() const { return 32U * space + (is_ascii ? 16U : 0U) + mask.bits; }
};

struct RegionKey {
    Address entry;
    Context context;

    [[nodiscard]] std::uint64_t bits() const {
        return std::uint64_t{context.index()} << 24U | entry.value();
    }
};

class CodeCache {
public:
    CodeCache(std::size_t size, HostLevel level);

    [[nodiscard]] backend::Backend& backend() const { return *backend_; }
    [[nodiscard]] backend::ExitTable& exits() { return exits_; }
    [[nodiscard]] const std::uint8_t* start() const { return space_.start(); }

    /// For each address, where its region begins, or 0.
    CodeOffset* entries(Context context) {
        auto& table = tables_[context.index()];
        if (!table) table = make_table();
        return reinterpret_cast<CodeOffset*>(table->data());
    }

    /// Where the next region must be assembled for.
    backend::Placement placement(Context context) {
        return {.main = space_.main_end(),
                .side = space_.side_end(),
                .dispatch_table = entries(context)};
    }
    [[nodiscard]] bool has_room_for(const backend::HostCode& code) const;
    /// Moves the placement to where there is more room, if it can.
    bool open_segment() { return space_.open_segment(); }
    /// Copies the code in, and links it with the regions that it leads to and that lead to it.
    void install(RegionKey key, const backend::HostCode& code);
    void fill_inline_cache(CodeOffset position, RegionKey key);
    /// Makes the region unreachable. Its room is not used again until clear().
    void withdraw(std::uint32_t region);

    // Regions are numbered from 0 in the order of their installation.
    [[nodiscard]] std::uint32_t size() const {
        return static_cast<std::uint32_t>(installed_.size());
    }
    [[nodiscard]] RegionKey key_of(std::uint32_t region) const { return installed_[region].key; }
    [[nodiscard]] bool is_alive(std::uint32_t region) const { return installed_[region].is_alive; }
    /// The one whose main paths or side paths have this position.
    [[nodiscard]] std::uint32_t region_at(CodeOffset position) const;
    void clear();

private:
    struct Installed {
        RegionKey key;
        CodeOffset start = 0;
        CodeOffset side_start = 0;
        bool is_alive = true;
    };
    struct Link {
        CodeOffset site = 0;
        std::uint32_t region = 0;
    };

    std::unique_ptr<Mapping> make_table();
    void add_link(Link link, RegionKey key);
    void set_entry(RegionKey key, CodeOffset offset);

    backend::CodeSpace space_;
    std::unique_ptr<backend::Backend> backend_;
    backend::ExitTable exits_;
    std::array<std::unique_ptr<Mapping>, Context::count> tables_;
    unsigned table_count_ = 0;
    std::vector<Installed> installed_;  ///< Indexed by region number
    /// The links to each key. Those of a withdrawn region are dropped when they are next met.
    std::unordered_map<std::uint64_t, std::vector<Link>> links_;
};

}  // namespace jit360::jit
