#include "jit/runtime/region_log.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <system_error>

#include "arch/cpu/inspection.hpp"
#include "arch/isa/disassembler.hpp"

namespace jit360::jit {
namespace {

std::string guest_text(const Cpu& cpu, std::span<const Address> addresses) {
    std::string text;
    for (const Address address : addresses) {
        text += fmt::format(
            "{:06X}  {}\n", address.value(),
            isa::disassemble(instruction_at(cpu, address).value_or(Instruction{}), cpu.model()));
    }
    return text;
}

// The folder is shared and the name is predictable, so a link there is not followed.
std::FILE* open_perf_map() {
    const std::string path = fmt::format("/tmp/perf-{}.map", getpid());
    const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW, 0600);
    if (file < 0) throw std::system_error(errno, std::generic_category(), "cannot write " + path);
    return fdopen(file, "a");
}

}  // namespace

RegionLog::RegionLog(const Options& options)
    : keeps_listings_(options.keep_listings),
      perf_map_(options.perf_map ? open_perf_map() : nullptr) {}

void RegionLog::add(const Cpu& cpu, const frontend::Translation& translation,
                    const ir::Region& region, const backend::HostCode& code,
                    const backend::Placement& placement, const std::uint8_t* cache) {
    const std::uint32_t entry = cpu.state.psw.instruction_address.value();
    if (perf_map_) {
        const auto start = reinterpret_cast<std::uintptr_t>(cache);
        fmt::print(perf_map_.get(), "{1:x} {2:x} s370_{0:06X}\n{3:x} {4:x} s370_{0:06X}_side\n",
                   entry, start + placement.main, code.main.size(), start + placement.side,
                   code.side.size());
    }
    if (keeps_listings_) {
        const auto side =
            code.side.first(code.side.size() - code.stubs_size).subspan(code.data_size);
        listings_[entry] = {
            guest_text(cpu, translation.instructions), to_text(region),
            backend::disassemble_host(code.main, placement.main) +
                backend::disassemble_host(
                    side, placement.side + static_cast<backend::CodeOffset>(code.data_size)),
            code.main.size() + side.size()};
    }
}

Listing RegionLog::listing(Address entry) const {
    const auto found = listings_.find(entry.value());
    return found == listings_.end() ? Listing{} : found->second;
}

}  // namespace jit360::jit
