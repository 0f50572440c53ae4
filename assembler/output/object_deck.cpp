#include "assembler/output/object_deck.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <stdexcept>

#include "arch/ebcdic.hpp"
#include "assembler/output/deck_format.hpp"

namespace jit360::assembler {
namespace {

using deck::EsdType;
using Bytes = std::vector<Byte>;

constexpr std::uint32_t blanks = 0x40404040;

void put(Bytes& bytes, std::size_t number, unsigned length) {
    while (length-- > 0) bytes.push_back(static_cast<Byte>(number >> (8 * length)));
}

void put(Bytes& bytes, std::string_view text, std::size_t length) {
    for (const char c : text) bytes.push_back(*to_ebcdic(static_cast<Byte>(c)));
    bytes.insert(bytes.end(), length - text.size(), ebcdic_blank);
}

void put_name(Bytes& bytes, const std::string& name) {
    if (name.size() > deck::name_length) {
        throw std::runtime_error(fmt::format(
            "the external name {} is longer than the 8 characters that an object deck allows",
            name));
    }
    put(bytes, name, deck::name_length);
}

struct EsdItem {
    std::string name;
    EsdType type;
    std::uint32_t address;
    Byte flag;
    std::uint32_t length;  ///< For an entry, the identifier of its section
};

/// Assembler XF, which has no modes, leaves the byte blank.
Byte mode_flags(const Section& section) {
    unsigned flags = section.rmode == AddressingMode::any ? deck::rmode_any : 0;
    if (section.amode == AddressingMode::bits31) flags |= deck::amode_31;
    if (section.amode == AddressingMode::any) flags |= deck::amode_any;
    if (section.is_read_only) flags |= deck::read_only;
    return flags == 0 ? ebcdic_blank : static_cast<Byte>(flags);
}

EsdItem esd_item(const Section& section) {
    switch (section.kind) {
        case SectionKind::external: return {section.name, EsdType::er, 0, ebcdic_blank, blanks};
        case SectionKind::weak_external:
            return {section.name, EsdType::wx, 0, ebcdic_blank, blanks};
        case SectionKind::external_dummy:
            return {section.name, EsdType::xd, 0, static_cast<Byte>(section.alignment - 1),
                    section.length};
        case SectionKind::common:
            return {section.name, EsdType::cm, 0, mode_flags(section), section.length};
        default:
            return {section.name, section.name.empty() ? EsdType::pc : EsdType::sd,
                    section.origin.value(), mode_flags(section), section.length};
    }
}

unsigned relocation_flags(const Relocation& item) {
    if (item.kind == RelocationKind::relative)
        return item.length == 2 ? deck::relative_halfword : deck::relative_word;
    const auto kind = static_cast<unsigned>(item.kind);
    return kind << 4U | (item.length - 1) << 2U | (item.subtract ? deck::subtract : 0U);
}

class DeckWriter {
public:
    explicit DeckWriter(const Module& module) : module_(module) {}

    Bytes write() {
        write_cards(module_.punched);
        write_esd(dictionary());
        for (const Text& run : module_.text) write_text(run);
        write_relocations();
        write_end();
        write_cards(module_.punched_after);
        return std::move(deck_);
    }

private:
    void write_cards(const std::vector<Bytes>& cards) {
        for (const Bytes& card : cards) deck_.insert(deck_.end(), card.begin(), card.end());
    }

    /// Numbers the sections. Entries, which take no numbers, follow them.
    std::vector<EsdItem> dictionary() {
        std::vector<EsdItem> items;
        for (const Section& section : module_.sections) {
            if (section.kind != SectionKind::dummy) items.push_back(esd_item(section));
            identifiers_.push_back(static_cast<std::uint32_t>(items.size()));
            if (section.length > Address::mask || items.size() > 0x7FFF) {
                throw std::runtime_error(
                    "the sections are too long or too many for an object deck");
            }
        }
        for (const Symbol& symbol : module_.symbols) {
            if (!symbol.is_entry) continue;
            items.push_back({symbol.name, EsdType::ld, static_cast<std::uint32_t>(symbol.value),
                             ebcdic_blank, identifiers_[*symbol.section]});
        }
        return items;
    }

    void write_esd(const std::vector<EsdItem>& items) {
        constexpr std::size_t items_a_card = deck::data_length / deck::esd_item_length;
        for (std::size_t first = 0; first < items.size(); first += items_a_card) {
            Bytes data;
            for (std::size_t i = first; i < std::min(items.size(), first + items_a_card); ++i) {
                put_name(data, items[i].name);
                data.push_back(static_cast<Byte>(items[i].type));
                put(data, items[i].address, 3);
                data.push_back(items[i].flag);
                put(data, items[i].length, 3);
            }
            const std::size_t identifier = items[first].type == EsdType::ld ? blanks : first + 1;
            write_card("ESD", blanks, data.size(), identifier, data);
        }
    }

    void write_text(const Text& run) {
        for (std::size_t at = 0; at < run.bytes.size(); at += deck::data_length) {
            const std::size_t count = std::min(deck::data_length, run.bytes.size() - at);
            write_card("TXT", run.address.value() + at, count, identifiers_[run.section],
                       std::span(run.bytes).subspan(at, count));
        }
    }

    /// An item with the same two identifiers as the one before omits them, and flags that one.
    void write_relocations() {
        std::vector<Relocation> items = module_.relocations;
        const auto key = [this](const Relocation& item) {
            const bool has_target = item.kind != RelocationKind::dummy_length;
            return std::pair(identifiers_[item.section],
                             has_target ? identifiers_[item.target] : 0);
        };
        std::ranges::sort(
            items, {}, [&](const Relocation& item) { return std::pair(key(item), item.address); });
        for (std::size_t i = 0; i < items.size();) {
            Bytes data;
            for (; i < items.size(); ++i) {
                const Relocation& item = items[i];
                const bool repeats = !data.empty() && key(item) == key(items[i - 1]);
                if (data.size() + (repeats ? 4 : 8) > deck::data_length) break;
                if (repeats) {
                    data[data.size() - 4] |= deck::same_identifiers_follow;
                } else {
                    put(data, key(item).second, 2);
                    put(data, key(item).first, 2);
                }
                put(data, relocation_flags(item), 1);
                put(data, item.address.value(), 3);
            }
            write_card("RLD", blanks, data.size(), blanks, data);
        }
    }

    void write_end() {
        const auto& entry = module_.entry;
        write_card("END", entry ? entry->address.value() : blanks, blanks,
                   entry ? identifiers_[entry->section] : blanks, {});
    }

    void write_card(std::string_view type, std::size_t address, std::size_t count,
                    std::size_t identifier, std::span<const Byte> data) {
        put(deck_, deck::card_mark, 1);
        put(deck_, type, 4);
        put(deck_, address, 3);
        put(deck_, blanks, 2);
        put(deck_, count, 2);
        put(deck_, blanks, 2);
        put(deck_, identifier, 2);
        deck_.insert(deck_.end(), data.begin(), data.end());
        put(deck_, "", deck::data_length - data.size());
        put(deck_, fmt::format("{:08}", ++cards_), 8);
    }

    const Module& module_;
    std::vector<std::uint32_t> identifiers_;  ///< The ESD identifier of each section
    Bytes deck_;
    unsigned cards_ = 0;
};

}  // namespace

std::vector<Byte> object_deck(const Module& module) {
    return DeckWriter(module).write();
}

}  // namespace jit360::assembler
