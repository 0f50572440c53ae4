// From the cards of an object deck to modules.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <map>
#include <utility>

#include "arch/ebcdic.hpp"
#include "assembler/assembly/constants/nominal_value.hpp"
#include "assembler/output/deck_format.hpp"
#include "assembler/output/object_deck.hpp"
#include "assembler/source/source_text.hpp"
#include "assembler/source/statement.hpp"
#include "support/strings.hpp"

namespace jit360::assembler {
namespace {

using deck::EsdType;

std::uint32_t number(std::string_view field) {
    std::uint32_t value = 0;
    for (const char c : field) value = value << 8U | static_cast<Byte>(c);
    return value;
}

/// In Latin-1, without trailing blanks.
std::string characters(std::string_view field) {
    std::string text;
    for (const char c : field) text += static_cast<char>(from_ebcdic(static_cast<Byte>(c)));
    erase_trailing_blanks(text);
    return text;
}

bool is_blank_field(std::string_view field) {
    return field.find_first_not_of(static_cast<char>(ebcdic_blank)) == std::string_view::npos;
}

bool is_text(std::string_view card) {
    return std::ranges::all_of(card, [](Byte code) { return code >= ebcdic_blank; });
}

/// A section's length is zero or blank where a compiler leaves it to the END card.
std::uint32_t length_in(std::string_view field) {
    return is_blank_field(field) ? 0 : number(field);
}

class DeckReader {
public:
    std::vector<Module> read(std::string_view bytes) {
        for (card_number_ = 1; !bytes.empty(); ++card_number_) {
            if (bytes.find_first_not_of(std::string_view("\0\x1A", 2)) >= bytes.size()) break;
            card_ = bytes.substr(0, deck::card_length);
            if (card_.size() < deck::card_length) {
                reject(fmt::format("the deck is cut short, after {} of this card's 80 bytes",
                                   card_.size()));
            }
            bytes.remove_prefix(deck::card_length);
            read_card();
        }
        if (modules_.empty() || !identifiers_.empty() || !entries_.empty()) {
            reject("the deck is cut short: an END card should be here");
        }
        for (Bytes& card : module_.punched) modules_.back().punched.push_back(std::move(card));
        return std::move(modules_);
    }

private:
    struct Entry {
        std::string name;
        std::uint32_t address;
        std::uint32_t identifier;
    };

    [[noreturn]] void reject(const std::string& cause) const {
        throw DamagedDeck(fmt::format("card {}: {}", card_number_, cause));
    }

    [[nodiscard]] std::string_view columns(std::size_t first, std::size_t last) const {
        return card_.substr(first - 1, last - first + 1);
    }

    /// The bytes from column 17 that the count in columns 11 and 12 takes in.
    [[nodiscard]] std::string_view data() const {
        const std::uint32_t count = number(columns(11, 12));
        if (count > deck::data_length)
            reject(fmt::format("its count is {}, but a card holds 56 bytes", count));
        return card_.substr(16, count);
    }

    [[nodiscard]] SectionId section(std::uint32_t identifier) const {
        const auto found = identifiers_.find(identifier);
        if (found == identifiers_.end()) {
            reject(fmt::format("no ESD card before it defines the identifier {}", identifier));
        }
        return found->second;
    }

    [[nodiscard]] SectionId control_section(std::uint32_t identifier) const {
        const SectionId id = section(identifier);
        const SectionKind kind = module_.sections[id].kind;
        if (kind != SectionKind::control && kind != SectionKind::common) {
            reject(fmt::format("the identifier {} is not that of a control section", identifier));
        }
        return id;
    }

    void read_card() {
        const std::string type = characters(columns(2, 4));
        if (card_[0] != deck::card_mark) {
            if (!is_text(card_)) reject("this is neither an object card nor a card of text");
            if (!is_blank_field(card_)) module_.punched.emplace_back(card_.begin(), card_.end());
        } else if (type == "ESD") {
            read_dictionary();
        } else if (type == "TXT") {
            add_text(number(columns(15, 16)), number(columns(6, 8)),
                     {data().begin(), data().end()});
        } else if (type == "RLD") {
            read_relocations();
        } else if (type == "REP") {
            read_replacement();
        } else if (type == "END") {
            read_end();
        } else if (type != "SYM") {
            reject(fmt::format("{} is not ESD, TXT, RLD, REP, SYM or END", cite(type)));
        }
    }

    void read_dictionary() {
        std::uint32_t identifier = number(columns(15, 16));
        // The count can leave out the unused end of the last item.
        for (std::size_t at = 0; at < data().size(); at += deck::esd_item_length) {
            if (at + deck::esd_item_length > deck::data_length)
                reject("an ESD card holds at most three items");
            const std::string_view item = card_.substr(16 + at, deck::esd_item_length);
            if (static_cast<EsdType>(item[8]) == EsdType::ld) {
                entries_.push_back({characters(item.substr(0, deck::name_length)),
                                    number(item.substr(9, 3)), number(item.substr(14, 2))});
                continue;
            }
            const auto id = static_cast<SectionId>(module_.sections.size());
            if (!identifiers_.emplace(identifier, id).second) {
                reject(fmt::format("the identifier {} is defined twice", identifier));
            }
            ++identifier;
            module_.sections.push_back(section_from(item));
        }
    }

    [[nodiscard]] Section section_from(std::string_view item) const {
        Section result{characters(item.substr(0, deck::name_length)), SectionKind::control, {}};
        const auto flags = static_cast<Byte>(item[12]);
        switch (static_cast<EsdType>(item[8])) {
            case EsdType::pc: result.name.clear(); [[fallthrough]];
            case EsdType::sd: result.origin = Address(number(item.substr(9, 3))); break;
            case EsdType::cm: result.kind = SectionKind::common; break;
            case EsdType::lr:
            case EsdType::er: return {result.name, SectionKind::external, {}};
            case EsdType::wx: return {result.name, SectionKind::weak_external, {}};
            case EsdType::xd:
                return {result.name,
                        SectionKind::external_dummy,
                        {},
                        length_in(item.substr(13)),
                        std::bit_ceil((flags & 7U) + 1)};
            default:
                reject(
                    fmt::format("X'{:02X}' is not a type of ESD item", static_cast<Byte>(item[8])));
        }
        result.length = length_in(item.substr(13));
        if ((flags & deck::amode_any) == deck::amode_31) result.amode = AddressingMode::bits31;
        if ((flags & deck::amode_any) == deck::amode_any) result.amode = AddressingMode::any;
        if ((flags & deck::rmode_any) != 0) result.rmode = AddressingMode::any;
        result.is_read_only = (flags & deck::read_only) != 0;
        return result;
    }

    void add_text(std::uint32_t identifier, std::uint32_t address, Bytes bytes) {
        if (bytes.empty()) return;
        const SectionId id = control_section(identifier);
        extents_.push_back({card_number_, id, address, bytes.size()});
        std::vector<Text>& text = module_.text;
        if (text.empty() || text.back().section != id ||
            text.back().address.value() + text.back().bytes.size() != address) {
            text.push_back({id, Address(address), {}});
        }
        text.back().bytes.insert(text.back().bytes.end(), bytes.begin(), bytes.end());
    }

    /// An address, an identifier, and halfwords between commas, all in hexadecimal characters.
    void read_replacement() {
        const auto hexadecimal = [](std::string text) {
            std::erase(text, ',');
            const Bytes bytes = digit_string_value('X', text);
            return std::string(bytes.begin(), bytes.end());
        };
        try {
            const std::string halfwords = characters(columns(17, 70));
            const std::string bytes = hexadecimal(halfwords.substr(0, halfwords.find(' ')));
            add_text(number(hexadecimal(characters(columns(14, 16)))),
                     number(hexadecimal(characters(columns(7, 12)))), {bytes.begin(), bytes.end()});
        } catch (const Fault& fault) {
            reject(fmt::format("in this REP card, {}", fault.what()));
        }
    }

    void read_relocations() {
        for (std::string_view rest = data(); !rest.empty(); rest.remove_prefix(4)) {
            // An item at the end of a card can be flagged although the next card begins afresh.
            const bool repeats =
                repeats_ && (rest.size() != data().size() || !names_sections(rest));
            if (rest.size() < (repeats ? 4 : 8)) reject("its last RLD item is cut short");
            if (!repeats) {
                target_ = number(rest.substr(0, 2));
                position_ = number(rest.substr(2, 2));
                rest.remove_prefix(4);
            }
            add_relocation(static_cast<Byte>(rest[0]), number(rest.substr(1, 3)));
        }
    }

    [[nodiscard]] bool names_sections(std::string_view item) const {
        return item.size() >= 8 && item[0] == 0 && identifiers_.contains(number(item.substr(2, 2)));
    }

    void add_relocation(Byte flags, std::uint32_t address) {
        repeats_ = (flags & deck::same_identifiers_follow) != 0;
        const unsigned type = flags & 0x7CU;
        const bool is_relative = type == deck::relative_halfword || type == deck::relative_word;
        if ((flags & 0x40U) != 0 && !is_relative)
            reject("its RLD item is of a kind that only z/Architecture has");
        Relocation item{control_section(position_), Address(address), (flags >> 2U & 3U) + 1};
        item.kind = static_cast<RelocationKind>(flags >> 4U & 3U);
        if (is_relative) {
            item.kind = RelocationKind::relative;
            item.length = type == deck::relative_word ? 4 : 2;
        }
        item.target = item.kind == RelocationKind::dummy_length ? item.section : section(target_);
        item.subtract = (flags & deck::subtract) != 0;
        extents_.push_back({card_number_, item.section, address, item.length});
        module_.relocations.push_back(item);
    }

    void read_end() {
        for (const Entry& entry : entries_) {
            module_.symbols.push_back({entry.name, static_cast<std::int32_t>(entry.address), 1,
                                       control_section(entry.identifier), true});
        }
        settle_lengths();
        read_entry_point();
        modules_.push_back(std::exchange(module_, {}));
        identifiers_.clear();
        entries_.clear();
        extents_.clear();
        repeats_ = false;
    }

    /// Gives a length to each section that has none, and holds the text within the others.
    void settle_lengths() {
        std::vector<bool> is_open;
        std::uint32_t late_length = card_[28] == 0 ? number(columns(30, 32)) : 0;
        for (Section& open : module_.sections) {
            is_open.push_back(open.kind == SectionKind::control && open.length == 0);
            if (is_open.back()) open.length = std::exchange(late_length, 0);
            if (open.origin.value() + open.length > Address::space) {
                reject(fmt::format("the section {} does not fit in 16 MiB", cite(open.name)));
            }
        }
        for (const Extent& extent : extents_) {
            Section& holder = module_.sections[extent.section];
            const std::size_t end = extent.address + extent.size;
            const std::uint32_t origin = holder.origin.value();
            if (extent.address < origin || end > Address::space ||
                (end > origin + holder.length && !is_open[extent.section])) {
                card_number_ = extent.card;
                reject(fmt::format("the bytes at address {:06X} lie outside the section {}",
                                   extent.address, cite(holder.name)));
            }
            holder.length = std::max(holder.length, static_cast<std::uint32_t>(end - origin));
        }
    }

    void read_entry_point() {
        const std::string name = characters(columns(17, 24));
        if (!is_blank_field(columns(15, 16)) && number(columns(15, 16)) != 0) {
            module_.entry = {section(number(columns(15, 16))), Address(length_in(columns(6, 8)))};
        } else if (const Symbol* symbol = module_.find_symbol(name)) {
            module_.entry = {*symbol->section, Address(symbol->value)};
        } else if (!name.empty() && name[0] != '\0') {
            std::vector<Section>& sections = module_.sections;
            const auto id = static_cast<SectionId>(
                std::ranges::find(sections, name, &Section::name) - sections.begin());
            if (id == sections.size()) sections.push_back({name, SectionKind::external, {}});
            module_.entry = {id, sections[id].origin};
        }
    }

    /// Bytes that a card fills or relocates. They can be checked only at END.
    struct Extent {
        std::size_t card;
        SectionId section;
        std::uint32_t address;
        std::size_t size;
    };

    std::vector<Module> modules_;
    std::string_view card_;
    std::size_t card_number_ = 0;

    Module module_;
    std::map<std::uint32_t, SectionId> identifiers_;
    std::vector<Entry> entries_;
    std::vector<Extent> extents_;
    std::uint32_t target_ = 0;
    std::uint32_t position_ = 0;
    bool repeats_ = false;
};

}  // namespace

bool is_object_deck(std::string_view bytes) {
    while (bytes.size() > deck::card_length && is_text(bytes.substr(0, deck::card_length))) {
        bytes.remove_prefix(deck::card_length);
    }
    if (!bytes.starts_with(static_cast<char>(deck::card_mark))) return false;
    const std::string type = characters(bytes.substr(1, 3));
    return type == "ESD" || type == "SYM" || type == "TXT" || type == "RLD" || type == "END";
}

std::vector<Module> read_object_deck(std::string_view bytes) {
    return DeckReader().read(bytes);
}

}  // namespace jit360::assembler
