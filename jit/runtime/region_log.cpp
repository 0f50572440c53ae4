#include "jit/runtime/region_log.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <system_error>

#include "arch/isa/disassembler.hpp"

namespace jit360::jit {
namespace {

// The folder is shared and the name is predictable, so a link there is not followed.
std::FILE* open_perf_map() {
    const std::string path = fmt::format("/tmp/perf-{}.map", getpid());
    const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW, 0600);
    if (file < 0) throw std::system_error(errno, std::generic_category(), "cannot write " + path);
    return fdopen(file, "a");
}

}  // namespace

std::string guest_text(std::span<const frontend::TranslatedInstruction> instructions,
                       const Model& model) {
    std::string text;
    for (const auto& [address, instruction] : instructions) {
        text += fmt::format("{:06X}  {}\n", address.value(), isa::disassemble(instruction, model));
    }
    return text;
}

Listing make_listing(const frontend::Translation& translation, const Model& model,
                     const ir::Region& region, const backend::HostCode& code,
                     const backend::Placement& placement) {
    const auto side = code.side.first(code.side.size() - code.stubs_size).subspan(code.data_size);
    const auto side_start = placement.side + static_cast<backend::CodeOffset>(code.data_size);
    return {guest_text(translation.instructions, model), to_text(region),
            backend::disassemble_host(code.main, placement.main) +
                backend::disassemble_host(side, side_start),
            code.main.size() + side.size()};
}

RegionLog::RegionLog(const Options& options)
    : keeps_listings_(options.keep_listings),
      perf_map_(options.perf_map ? open_perf_map() : nullptr) {}

void RegionLog::add(Address entry, Listing listing, const CodeCache::Written& code,
                    const std::uint8_t* cache) {
    if (perf_map_) {
        const auto start = reinterpret_cast<std::uintptr_t>(cache);
        fmt::print(perf_map_.get(), "{1:x} {2:x} s370_{0:06X}\n{3:x} {4:x} s370_{0:06X}_side\n",
                   entry.value(), start + code.main, code.main_size, start + code.side,
                   code.side_size);
    }
    if (keeps_listings_) listings_[entry.value()] = std::move(listing);
}

Listing RegionLog::listing(Address entry) const {
    const auto found = listings_.find(entry.value());
    return found == listings_.end() ? Listing{} : found->second;
}

}  // namespace jit360::jit
