// READ and WRITE for a direct data set: by the address of a block, or by key from a track on.
#include <fmt/core.h>

#include <algorithm>

#include "hosted/services/access/bsam.hpp"
#include "hosted/services/dcb.hpp"

namespace jit360::hosted {
namespace {

// In the two bytes of a direct DECB's type.
namespace direct {
constexpr std::uint16_t length_from_dcb = 0x0040;
constexpr std::uint16_t wants_feedback = 0x1000;
constexpr std::uint16_t reads = 0x0008;
constexpr std::uint16_t by_key = 0x0004;
constexpr std::uint16_t adds = 0x0002;
// In OPTCD.
constexpr Byte extended_search = 0x20;
constexpr Byte actual_addresses = 0x08;
constexpr Byte relative_blocks = 0x01;
// In the ECB.
constexpr std::uint32_t not_found = 0x00800000;
constexpr std::uint32_t no_space = 0x00200000;
constexpr std::uint32_t invalid_request = 0x00100000;
constexpr std::uint32_t outside_data_set = 0x00001000;
constexpr std::uint32_t write_on_input = 0x00004000;
constexpr Byte dummy_key = 0xFF;
}  // namespace direct

unsigned blocks_per_track(const StoredDataSet& data) {
    unsigned count = 1;
    while (count < 255 && data.find({0, static_cast<Byte>(count + 1)}) != nullptr) ++count;
    return count;
}

Ttr named_block(const Cpu& cpu, Address field, Byte options, const StoredDataSet& data) {
    if ((options & direct::actual_addresses) != 0) return DiskAddress::load(cpu, field).ttr;
    const std::uint32_t number =
        std::uint32_t{cpu.fetch<std::uint16_t>(field)} << 8U | cpu.fetch<Byte>(field + 2);
    if ((options & direct::relative_blocks) == 0) return Ttr::from_word(number << 8U);
    const unsigned per_track = blocks_per_track(data);
    return {static_cast<std::uint16_t>(std::min(number / per_track, 0xFFFFU)),
            static_cast<Byte>(number % per_track + 1)};
}

/// The first block on so many tracks that has the key or, if that is empty, is a dummy.
Ttr search_by_key(const StoredDataSet& data, std::uint16_t track, unsigned tracks,
                  std::span<const Byte> key) {
    const unsigned all = data.end().track + 1U;
    for (unsigned tried = 0; tried < std::min(tracks, all); ++tried) {
        Ttr at{static_cast<std::uint16_t>((track + tried) % all), 1};
        for (; const Block* block = data.find(at); ++at.record) {
            const bool is_dummy = !block->key.empty() && block->key[0] == direct::dummy_key;
            if (key.empty() ? is_dummy : std::ranges::equal(block->key, key)) return at;
        }
    }
    return {};
}

}  // namespace

void Bsam::transfer_directly(File& file, Address dcb, Address decb) {
    Cpu& cpu = task_.cpu;
    const auto type = cpu.fetch<std::uint16_t>(decb + decb::type);
    const auto options = cpu.fetch<Byte>(dcb + dcb::check);
    const auto fail = [&](std::uint32_t flags, std::string_view cause) {
        file.error = fmt::format("{}: {}", file.name, cause);
        cpu.store(decb, decb::failed | flags);
    };
    cpu.store(decb + decb::iob, (file.iobs + 8).value());
    task_.gpr(15) = 0;
    if (!file.cursor) return fail(direct::not_found, "it is DUMMY");
    const bool reads = (type & direct::reads) != 0;
    if (!reads && !file.can_write)
        return fail(direct::invalid_request | direct::write_on_input, "it is open only for input");

    StoredDataSet& data = file.cursor->data();
    const Address reference = task_.address_at(decb + decb::block);
    const Address key = task_.address_at(decb + decb::key);
    Ttr at = named_block(cpu, reference, options, data);
    if (at.track > data.end().track)
        return fail(direct::invalid_request | direct::outside_data_set,
                    "the block lies outside the data set");
    const bool adds = !reads && (type & direct::adds) != 0;
    if (adds || (type & direct::by_key) != 0) {
        const unsigned limit = task_.word(dcb + dcb::limct) & Address::mask;
        const unsigned unit = (options & direct::relative_blocks) != 0 ? blocks_per_track(data) : 1;
        const unsigned tracks =
            (options & direct::extended_search) != 0 ? std::max((limit + unit - 1) / unit, 1U) : 1;
        at = search_by_key(data, at.track, tracks, task_.field(key, adds ? 0 : data.key_length));
    }
    Block* const block = data.find(at);
    if (block == nullptr)
        return fail(adds ? direct::no_space : direct::not_found, "there is no such block");

    const bool is_given = dcb::format_in(cpu, dcb).kind() == RecordFormat::undefined &&
                          (type & direct::length_from_dcb) == 0;
    const std::size_t length =
        cpu.fetch<std::uint16_t>(is_given ? decb + decb::length : dcb + dcb::blksize);
    const auto bytes = std::span(block->data).first(std::min(length, block->data.size()));
    const Address area = task_.address_at(decb + decb::area);
    const bool moves_key = key != Address() && (adds || (type & direct::by_key) == 0);
    if (reads) {
        cpu.store(area, bytes);
        if (moves_key) cpu.store(key, block->key);
    } else {
        cpu.fetch(area, bytes);
        if (moves_key) cpu.fetch(key, block->key);
        data.is_changed = true;
    }
    if ((type & direct::wants_feedback) != 0 && (options & direct::actual_addresses) == 0) {
        const bool counts_blocks = (options & direct::relative_blocks) != 0;
        const std::uint32_t number =
            counts_blocks ? at.track * blocks_per_track(data) + at.record - 1 : at.word() >> 8U;
        cpu.store(reference, static_cast<std::uint16_t>(number >> 8U));
        cpu.store(reference + 2, static_cast<Byte>(number));
    }
    cpu.store(decb, decb::succeeded);
}

}  // namespace jit360::hosted
