// Records of translations for people: listings, and the map that Linux perf reads.
#pragma once

#include <cstdio>
#include <memory>
#include <unordered_map>

#include "jit/backend/backend.hpp"
#include "jit/frontend/translation.hpp"
#include "jit/jit.hpp"
#include "jit/runtime/code_cache.hpp"

namespace jit360::jit {

std::string guest_text(std::span<const frontend::TranslatedInstruction> instructions,
                       const Model& model);
Listing make_listing(const frontend::Translation& translation, const Model& model,
                     const ir::Region& region, const backend::HostCode& code,
                     const backend::Placement& placement);

class RegionLog {
public:
    /// Throws std::runtime_error if a perf map is wanted and cannot be written.
    explicit RegionLog(const Options& options);

    void add(Address entry, Listing listing, const CodeCache::Written& code,
             const std::uint8_t* cache);
    [[nodiscard]] Listing listing(Address entry) const;
    void clear() { listings_.clear(); }

private:
    struct CloseFile {
        void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
    };

    bool keeps_listings_;
    std::unordered_map<std::uint32_t, Listing> listings_;
    std::unique_ptr<std::FILE, CloseFile> perf_map_;
};

}  // namespace jit360::jit
