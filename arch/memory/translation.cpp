#include "arch/memory/translation.hpp"

#include "arch/big_endian.hpp"
#include "arch/cpu/control.hpp"
#include "arch/memory/storage.hpp"

namespace jit360 {
namespace {

using Exception = ProgramInterruption;

namespace segment_entry {
constexpr std::uint32_t zeros = 0x0F000000;
constexpr std::uint32_t origin = 0x00FFFFF8;
constexpr std::uint32_t read_only = word_bit(29);
constexpr std::uint32_t invalid = word_bit(31);
}  // namespace segment_entry

/// The layout of a logical address and of a page-table entry, for a valid format.
struct Layout {
    explicit Layout(std::uint32_t format)
        : page_bits((format & word_bit(8)) != 0 ? 12 : 11),
          segment_bits((format & word_bit(11)) != 0 ? 20 : 16) {}

    [[nodiscard]] std::uint32_t segment_index(Address a) const { return a.value() >> segment_bits; }
    [[nodiscard]] std::uint32_t page_index(Address a) const {
        return a.value() % (1U << segment_bits) >> page_bits;
    }
    /// Page tables are measured in sixteenths of a segment.
    [[nodiscard]] std::uint32_t sixteenth(Address a) const {
        return a.value() >> (segment_bits - 4) & 15U;
    }
    [[nodiscard]] Address page_entry(std::uint32_t segment, Address a) const {
        return Address(segment & segment_entry::origin) + 2 * page_index(a);
    }
    [[nodiscard]] std::uint16_t invalid_bit() const { return page_bits == 12 ? 8 : 4; }
    /// The bits between the invalid bit and the last.
    [[nodiscard]] unsigned zeros() const { return invalid_bit() - 2U; }
    [[nodiscard]] Address real(std::uint16_t entry, Address a) const {
        const std::uint32_t within = (1U << page_bits) - 1;
        return Address((std::uint32_t{entry} << 8U & ~within) | (a.value() & within));
    }

    unsigned page_bits;
    unsigned segment_bits;
};

TableWalk fault(ProgramInterruption exception, Address entry = {}, bool is_beyond_table = false) {
    TableWalk walk;
    walk.exception = exception;
    walk.is_beyond_table = is_beyond_table;
    walk.address = entry;
    return walk;
}

TableWalk walk_system370(const Storage& storage, const Addressing& addressing, Address logical) {
    if (!page_size(addressing.format)) return fault(Exception::translation_specification);
    const Layout layout(addressing.format);
    const Byte* bytes = storage.bytes().data();

    const std::uint32_t index = layout.segment_index(logical);
    const Address segment_at = Address(addressing.segment_table & ~63U) + 4 * index;
    if (index / 16 > addressing.segment_table >> 24U) {
        return fault(Exception::segment_translation, segment_at, true);
    }
    const Extent first{apply_prefix(segment_at, addressing.prefix), 4};
    if (first.end() > storage.size()) return fault(Exception::addressing);
    const auto segment = load_big_endian<std::uint32_t>(bytes + first.start.value());
    if ((segment & segment_entry::invalid) != 0)
        return fault(Exception::segment_translation, segment_at);
    if ((segment & segment_entry::zeros) != 0) return fault(Exception::translation_specification);

    const Address page_at = layout.page_entry(segment, logical);
    if (layout.sixteenth(logical) > segment >> 28U)
        return fault(Exception::page_translation, page_at, true);
    const Extent second{apply_prefix(page_at, addressing.prefix), 2};
    if (second.end() > storage.size()) return fault(Exception::addressing);
    const auto page = load_big_endian<std::uint16_t>(bytes + second.start.value());
    if ((page & layout.invalid_bit()) != 0) return fault(Exception::page_translation, page_at);
    if ((page & layout.zeros()) != 0) return fault(Exception::translation_specification);

    return {.is_read_only = (segment & segment_entry::read_only) != 0,
            .address = layout.real(page, logical),
            .segment_entry = first,
            .page_entry = second};
}

/// Sixteen segments of 256 pages. A segment's entry counts its pages in its first byte.
TableWalk walk_model67(const Storage& storage, std::uint32_t segment_table, Address logical) {
    using enum ProgramInterruption;
    const Layout layout(word_bit(8) | word_bit(11));
    const Byte* bytes = storage.bytes().data();

    const Extent first{Address(segment_table & ~63U) + 4 * layout.segment_index(logical), 4};
    if (first.end() > storage.size()) return fault(addressing);
    const auto segment = load_big_endian<std::uint32_t>(bytes + first.start.value());
    if ((segment & segment_entry::invalid) != 0) return fault(segment_translation, first.start);

    const Extent second{Address(segment) + 2 * layout.page_index(logical), 2};
    if (layout.page_index(logical) > segment >> 24U) return fault(page_translation, second.start);
    if (second.end() > storage.size()) return fault(addressing);
    const auto page = load_big_endian<std::uint16_t>(bytes + second.start.value());
    if ((page & layout.invalid_bit()) != 0) return fault(page_translation, second.start);
    if ((page & (layout.invalid_bit() - 1U)) != 0) return fault(specification);

    return {.address = layout.real(page, logical), .segment_entry = first, .page_entry = second};
}

}  // namespace

TableWalk walk_tables(const Storage& storage, const Addressing& addressing, Address logical) {
    if (addressing.tables == TranslationFormat::model67) {
        return walk_model67(storage, addressing.segment_table, logical);
    }
    if (addressing.tables == TranslationFormat::system370) {
        return walk_system370(storage, addressing, logical);
    }
    TableWalk walk;
    walk.address = logical;
    return walk;
}

std::optional<std::uint32_t> page_size(std::uint32_t format) {
    switch (format & cr0::translation_format & ~word_bit(11)) {
        case word_bit(8): return 4096;
        case word_bit(9): return 2048;
        default: return std::nullopt;
    }
}

InvalidBit find_invalid_bit(std::uint32_t format, std::uint32_t segment_entry, Address logical) {
    const Layout layout(format);
    return {layout.page_entry(segment_entry, logical), layout.invalid_bit()};
}

}  // namespace jit360
