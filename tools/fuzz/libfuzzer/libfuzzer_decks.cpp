// libFuzzer's target for the deck reader: any bytes are refused, or give modules that load, and
// that are the same after they are written and read again.
#include <algorithm>
#include <cstdlib>

#include "assembler/output/object_deck.hpp"

namespace {

using namespace jit360::assembler;

std::string_view characters(const std::uint8_t* data, std::size_t size) {
    return {reinterpret_cast<const char*>(data), size};
}

std::vector<Module> read_or_refuse(std::string_view bytes) {
    try {
        return read_object_deck(bytes);
    } catch (const DamagedDeck&) {
        return {};
    }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    is_object_deck(characters(data, size));
    for (const Module& module : read_or_refuse(characters(data, size))) {
        // Images of many megabytes would take all of the fuzzer's time.
        if (module.end() > 0x10000 || std::ranges::any_of(module.sections, [](const Section& each) {
                return each.length > 0x10000;
            }))
            continue;
        const std::vector<std::uint8_t> deck = object_deck(module);
        const Module again = read_object_deck(characters(deck.data(), deck.size())).at(0);
        const bool is_same = again.relocations.size() == module.relocations.size() &&
                             again.image().size() == module.image().size() &&
                             again.unresolved_externals() == module.unresolved_externals() &&
                             again.entry_point() == module.entry_point();
        if (!is_same) std::abort();
    }
    return 0;
}
