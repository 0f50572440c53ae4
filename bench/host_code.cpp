// Runs a storage image to its wait, and counts the host instructions in the regions that it ends
// with. compare_hosts.sh runs it for each back end.
#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <iterator>
#include <limits>
#include <vector>

#include "jit/jit.hpp"

namespace {

using namespace jit360;

constexpr std::uint32_t storage_size = 4U << 20U;

void report(const jit::Jit& engine, bool prints_listings) {
    std::size_t regions = 0;
    std::size_t instructions = 0;
    for (std::uint32_t entry = 0; entry < storage_size; entry += 2) {
        const jit::Listing listing = engine.listing(Address(entry));
        if (listing.host.empty()) continue;
        ++regions;
        instructions += std::ranges::count(listing.host, '\n');
        if (prints_listings) fmt::print("{}\n{}\n{}\n", listing.guest, listing.ir, listing.host);
    }
    fmt::print("{} regions, {} host instructions, {} exits\n", regions, instructions,
               engine.statistics().interpreter_exits);
}

}  // namespace

int main(int argc, char** argv) {
    const bool prints_listings = argc == 3 && std::string_view(argv[2]) == "--listings";
    std::ifstream file(argc == 2 || prints_listings ? argv[1] : "", std::ios::binary);
    const std::vector<Byte> image(std::istreambuf_iterator<char>(file), {});
    if (image.empty() || image.size() > storage_size) {
        fmt::print(stderr, "Usage: jit360_host_code IMAGE [--listings], for up to 4 MiB\n");
        return 125;
    }
    Storage storage(storage_size);
    storage.write(Address(0), image);
    Cpu cpu(storage, system370, ClockMode::virtual_time);
    cpu.load_psw(Psw::from_bits(cpu.fetch<std::uint64_t>(Address(0))));
    jit::Jit engine(cpu, {.keep_listings = true});
    do {
        cpu.stop.reset();
        engine.run(std::numeric_limits<std::int64_t>::max());
    } while (cpu.stop->reason == Stop::Reason::attention);
    report(engine, prints_listings);
}
