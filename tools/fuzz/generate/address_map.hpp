// Where a supervised program lies, in logical and in real storage, and the tables that say so.
#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "tools/fuzz/generate/workspace.hpp"

namespace jit360::fuzz {

/// The start of storage belongs to the supervisor, and translates to itself.
namespace nucleus {
constexpr std::uint32_t handlers = 0x200;
constexpr std::uint32_t constants = 0x600;
constexpr std::uint32_t tables = 0x800;
constexpr std::uint32_t size = 0x5000;
/// A machine needs this much to hold a nucleus and a program.
constexpr std::uint32_t least_storage = 0x10000;
}  // namespace nucleus

/// A page of the program. Its twin is another frame, with nearly the same contents.
struct Page {
    Address logical;
    Address frame;
    Address twin;
};

class AddressMap {
public:
    AddressMap(const Setup& setup, Random& random);

    [[nodiscard]] bool translates() const { return translates_; }
    /// Whether the program can run with translation off.
    [[nodiscard]] bool is_identity() const { return style_ == Style::identity; }
    [[nodiscard]] const Site& site() const { return site_; }
    [[nodiscard]] std::uint32_t page_size() const { return page_size_; }
    [[nodiscard]] const std::vector<Page>& pages() const { return pages_; }
    [[nodiscard]] Address prefix() const { return prefix_; }

    /// Gives the page a frame if it has none.
    Address real(Address logical);
    [[nodiscard]] Address absolute(Address real) const { return apply_prefix(real, prefix_); }

    /// System/370's page and segment sizes, as control register 0 has them.
    [[nodiscard]] std::uint32_t format() const;
    /// The segment-table designation of the first address space, or of one that has the twins.
    [[nodiscard]] std::uint32_t designation(bool of_twins) const;

    // Entries of the first address space: their real addresses, and their values when valid.
    [[nodiscard]] Address segment_entry(Address logical) const;
    Address page_entry(Address logical);
    std::uint32_t segment_value(Address logical) { return designate(page_table(logical)); }
    static std::uint16_t page_value(Address frame) {
        return static_cast<std::uint16_t>(frame.value() >> 8U);
    }
    [[nodiscard]] Byte invalid_bit() const { return page_size_ == 4096 ? 8 : 4; }

    /// Moves the case's pieces from logical to absolute addresses, and adds twins and tables.
    void relocate(Case& built);
    /// The same instruction or data, or something a little different.
    Bytes mutated(const Piece& piece);

private:
    enum class Style : std::uint8_t { identity, contiguous, scattered };

    void choose_site();
    Address allocate_frame();
    Address allocate_table(std::uint32_t size);
    Address page_table(Address logical);
    [[nodiscard]] std::uint32_t designate(Address page_table) const;
    [[nodiscard]] std::uint32_t page_table_size() const { return 2 * segment_size_ / page_size_; }
    [[nodiscard]] std::uint32_t segment_table_size() const {
        return 4 * (Address::space / segment_size_);
    }
    void add_tables(std::vector<Piece>& pieces);
    Bytes page_entries(std::uint32_t segment, bool of_twins, std::uint16_t unmapped);

    const Setup& setup_;
    Random& random_;
    bool is_model67_;
    bool translates_;
    Style style_ = Style::identity;
    std::uint32_t page_size_ = 4096;
    std::uint32_t segment_size_ = 1U << 20U;
    Address prefix_;
    Site site_;
    std::vector<Page> pages_;
    std::vector<Address> free_frames_;
    std::map<std::uint32_t, Address> frames_;       ///< By page number
    std::map<std::uint32_t, Address> page_tables_;  ///< By segment number
    std::uint32_t next_table_ = nucleus::tables;
    Address segment_tables_;  ///< One for each address space
};

}  // namespace jit360::fuzz
