#include "tools/disasm/disassembly.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "arch/big_endian.hpp"
#include "assembler/assembler.hpp"
#include "assembler/output/object_deck.hpp"
#include "assembler/source/scanner.hpp"
#include "hosted/report/values.hpp"
#include "tools/disasm/source_writer.hpp"

namespace jit360::disasm {
namespace {

using namespace assembler;

std::string_view mode_name(AddressingMode mode) {
    return mode == AddressingMode::any ? "ANY" : "31";
}

std::string plus(std::string_view name, std::int64_t offset) {
    if (offset == 0) return std::string(name);
    return fmt::format("{}{}X'{:X}'", name, offset < 0 ? '-' : '+', offset < 0 ? -offset : offset);
}

class ModuleWriter {
public:
    ModuleWriter(const Module& module, const Model& model)
        : module_(module), out_(model), highest_(module.sections.size()) {
        name_sections();
        for (const Relocation& item : module.relocations) {
            fields_[{item.section, item.address}].items.push_back(item);
        }
        for (const Symbol& symbol : module.symbols) {
            if (is_symbol(symbol.name))
                entries_.emplace(Place{*symbol.section, Address(symbol.value)}, symbol.name);
        }
    }

    std::string write() {
        for (const std::vector<Byte>& card : module_.punched) {
            out_.statement("", "REPRO", "");
            out_.line(hosted::as_characters(card, CodePage::cp037));
        }
        declare_up_to_shadowed();
        for (const Symbol& symbol : module_.symbols) {
            if (is_symbol(symbol.name)) out_.statement("", "ENTRY", symbol.name);
        }
        find_homes();
        write_homeless_fields();
        for (const Text& run : module_.text) write_run(run);
        while (declared_ < module_.sections.size()) declare(declared_++);
        for (const auto& [place, name] : entries_) out_.statement(name, "EQU", expression(place));
        for (SectionId id = 0; id < module_.sections.size(); ++id) complete(id);
        const auto& entry = module_.entry;
        out_.statement("", "END", entry ? expression({entry->section, entry->address}) : "");
        return out_.take();
    }

private:
    using Place = std::pair<SectionId, Address>;

    /// The relocations at one address.
    struct Field {
        std::vector<Relocation> items;
        const Text* home = nullptr;  ///< The run in which one constant can stand for them all
    };

    /// A section that has no name, or one that is no symbol, gets a label in its place.
    void name_sections() {
        std::set<std::string> taken;
        for (const Symbol& symbol : module_.symbols) taken.insert(symbol.name);
        for (const Section& section : module_.sections) {
            if (section.kind != SectionKind::external) taken.insert(section.name);
        }
        for (const Section& section : module_.sections) {
            const bool is_usable = is_symbol(section.name);
            names_.push_back(is_usable ? section.name
                                       : fmt::format("SECTION_{}", names_.size() + 1));
            is_shadowed_.push_back(section.kind == SectionKind::external &&
                                   !taken.insert(section.name).second);
        }
    }

    [[nodiscard]] std::string expression(Place place) const {
        const Address origin = module_.sections[place.first].origin;
        return plus(names_[place.first], std::int64_t{place.second.value()} - origin.value());
    }

    void enter(SectionId id) {
        const Section& section = module_.sections[id];
        const std::string_view label = section.name.empty() ? "" : std::string_view(names_[id]);
        if (section.kind == SectionKind::common) {
            out_.statement(label, "COM", "");
        } else if (!has_started_ && section.origin != Address()) {
            out_.statement(label, "START", fmt::format("X'{:X}'", section.origin.value()));
        } else {
            out_.statement(label, "CSECT", "");
        }
        has_started_ = has_started_ || section.kind == SectionKind::control;
        place_.reset();
    }

    /// Sections are numbered in the order in which they are first mentioned, and the first mention
    /// of a shadowed name must be its V constant.
    void declare_up_to_shadowed() {
        while (declared_ < names_.size() && !is_shadowed_[declared_]) declare(declared_++);
    }

    void declare(SectionId id) {
        const Section& section = module_.sections[id];
        if (section.kind == SectionKind::external_dummy) {
            const char type = std::string_view("XXH.F...D").at(section.alignment);
            return out_.statement(names_[id], "DXD", fmt::format("0{},{}X", type, section.length));
        }
        if (is_shadowed_[id]) return;
        if (section.kind == SectionKind::external) return out_.statement("", "EXTRN", names_[id]);
        if (section.kind == SectionKind::weak_external)
            return out_.statement("", "WXTRN", names_[id]);

        enter(id);
        place_ = {id, section.origin};
        if (section.name.empty()) out_.statement(names_[id], "EQU", "*");
        const std::string_view label = section.name.empty() ? "" : std::string_view(names_[id]);
        if (section.amode != AddressingMode::bits24)
            out_.statement(label, "AMODE", mode_name(section.amode));
        if (section.rmode != AddressingMode::bits24)
            out_.statement(label, "RMODE", mode_name(section.rmode));
    }

    void move_to(Place place) {
        while (declared_ <= place.first) declare(declared_++);
        if (!place_ || place_->first != place.first) {
            enter(place.first);
            place_ = {place.first, module_.sections[place.first].origin + highest_[place.first]};
            // A section resumes where it was left, which an ORG may have put below its end.
            if (highest_[place.first] != 0) place_.reset();
        }
        if (place_ != place) out_.statement("", "ORG", expression(place));
        place_ = place;
    }

    void advance(std::size_t count) {
        auto& [id, address] = *place_;
        const auto offset =
            static_cast<std::uint32_t>((address - module_.sections[id].origin) + count);
        highest_[id] = std::max(highest_[id], offset);
        address = address + static_cast<std::uint32_t>(count);
    }

    /// Reserves what lies past the section's text.
    void complete(SectionId id) {
        const Section& section = module_.sections[id];
        if (section.kind == SectionKind::external_dummy || highest_[id] >= section.length) return;
        move_to({id, section.origin + highest_[id]});
        const std::uint32_t rest = section.length - highest_[id];
        out_.statement("", "DS", fmt::format("{}X", rest), remark_for(place_->second));
        advance(rest);
    }

    static std::span<const Byte> bytes_of(const Text& run, const Relocation& item) {
        return std::span(run.bytes).subspan(item.address - run.address, item.length);
    }

    /// Later runs win, as their bytes do.
    void find_homes() {
        for (const Text& run : module_.text) {
            std::size_t free_from = 0;
            for (auto at = fields_.lower_bound({run.section, run.address}); at != fields_.end();
                 ++at) {
                const Relocation& first = at->second.items.front();
                const std::size_t offset = first.address - run.address;
                if (first.section != run.section || offset >= run.bytes.size()) break;
                if (offset < free_from || offset + first.length > run.bytes.size()) continue;
                if (!is_one_constant(at->second.items, bytes_of(run, first))) continue;
                at->second.home = &run;
                free_from = offset + first.length;
            }
        }
    }

    static bool is_one_constant(const std::vector<Relocation>& items, std::span<const Byte> bytes) {
        if (items.front().kind == RelocationKind::relative) return false;
        if (items.front().kind != RelocationKind::address) {
            return items.size() == 1 && hosted::as_binary(bytes) == 0;
        }
        return std::ranges::all_of(items, [&](const Relocation& item) {
            return item.kind == RelocationKind::address && item.length == bytes.size();
        });
    }

    /// These go first, for the sake of their relocations alone. The text then overlays them.
    void write_homeless_fields() {
        static constexpr std::array<Byte, 4> zeros{};
        for (const auto& [place, field] : fields_) {
            if (field.home != nullptr) continue;
            for (const Relocation& item : field.items) {
                if (item.kind == RelocationKind::relative) {
                    write_relative(item);
                    continue;
                }
                move_to(place);
                write_constant({&item, 1}, std::span(zeros).first(item.length));
            }
        }
    }

    /// Only an instruction can ask for a relative field.
    void write_relative(const Relocation& item) {
        move_to({item.section, item.address - 2});
        out_.statement("", item.length == 2 ? "JNOP" : "JLNOP", names_[item.target]);
        advance(2 + item.length);
    }

    void write_constant(std::span<const Relocation> items, std::span<const Byte> bytes) {
        const Relocation& first = items.front();
        const std::string remark = remark_for(first.address, bytes);
        advance(first.length);
        if (first.kind == RelocationKind::dummy_length)
            return out_.statement("", "CXD", "", remark);

        std::int64_t offset = 0;
        for (const Byte byte : bytes) offset = offset << 8U | byte;
        std::string terms;
        for (const Relocation& item : items) {
            const std::int64_t origin = module_.sections[item.target].origin.value();
            if (item.subtract || !terms.empty()) terms += item.subtract ? '-' : '+';
            terms += names_[item.target];
            offset += item.subtract ? origin : -origin;
        }
        // The assembler's arithmetic is signed, and must not overflow on the way.
        if (offset > INT32_MAX || (first.length == 4 && bytes[0] >= 0x80))
            offset -= std::int64_t{1} << 32U;
        const char type = std::string_view("AVQ").at(static_cast<std::size_t>(first.kind));
        const bool is_usual = first.length == 4 && first.address.is_aligned(4);
        const std::string length = is_usual ? "" : fmt::format("L{}", first.length);
        out_.statement(
            "", "DC",
            fmt::format("{}{}({})", type, length, type == 'A' ? sum(terms, offset) : terms),
            remark);
    }

    /// In two steps if one term could not hold the offset.
    static std::string sum(const std::string& terms, std::int64_t offset) {
        if (offset > INT32_MIN) return plus(terms, offset);
        return plus(plus(terms, offset / 2), offset - offset / 2);
    }

    void write_run(const Text& run) {
        const Section& section = module_.sections[run.section];
        move_to({run.section, run.address});
        for (std::span<const Byte> rest = run.bytes; !rest.empty();) {
            const Place here = *place_;
            while (const auto entry = entries_.extract(here))
                out_.statement(entry.mapped(), "EQU", "*");

            std::size_t count = rest.size();
            const auto field = fields_.find(here);
            if (field != fields_.end() && field->second.home == &run) {
                count = field->second.items.front().length;
                write_constant(field->second.items, rest.first(count));
                if (field->second.items.front().target == declared_) {
                    const Place next = *place_;
                    ++declared_;
                    declare_up_to_shadowed();
                    if (count < rest.size()) move_to(next);
                }
            } else {
                const auto stop_at = [&](Place next) {
                    if (next.first == here.first && next.second > here.second) {
                        count = std::min<std::size_t>(count, next.second - here.second);
                    }
                };
                if (const auto next = fields_.upper_bound(here); next != fields_.end())
                    stop_at(next->first);
                if (const auto next = entries_.upper_bound(here); next != entries_.end())
                    stop_at(next->first);
                if (module_.entry) stop_at({module_.entry->section, module_.entry->address});
                out_.bytes(rest.first(count), here.second, section.origin,
                           section.origin + section.length);
                advance(count);
            }
            rest = rest.subspan(count);
        }
    }

    const Module& module_;
    SourceWriter out_;
    std::vector<std::string> names_;
    std::vector<bool> is_shadowed_;  ///< An external name that is defined too: only V can give it
    std::vector<std::uint32_t> highest_;  ///< How much of each section has been written
    std::map<Place, Field> fields_;
    std::multimap<Place, std::string> entries_;  ///< Those still to be defined
    std::optional<Place> place_;                 ///< Of the location counter, if it is known
    SectionId declared_ = 0;                     ///< How many sections have been
    bool has_started_ = false;
};

/// The deck of everything but the text, whose division into cards does not matter.
std::vector<Byte> dictionaries_of(Module module) {
    module.text.clear();
    return object_deck(module);
}

}  // namespace

std::string source_of_image(std::span<const Byte> image, Address from, const Model& model) {
    constexpr std::size_t psw_size = 8;
    SourceWriter out(model);
    out.statement("IMAGE", "CSECT", "");
    if (from != Address()) out.statement("", "ORG", plus("IMAGE", from.value()));
    const auto write = [&](std::size_t end) {
        out.bytes(image.subspan(from.value(), end - from.value()), from, Address(),
                  Address(static_cast<std::uint32_t>(image.size() - 1)));
        from = Address(static_cast<std::uint32_t>(end));
    };
    // An instruction is sure to begin where the initial PSW says.
    const Address entry(image.size() < psw_size ? 0 : load_big_endian<std::uint32_t>(&image[4]));
    if (entry > from && entry.value() < image.size()) {
        write(entry.value());
        out.statement("START", "EQU", "*");
    }
    if (from.value() < image.size()) write(image.size());
    out.statement("", "END", "");
    return out.take();
}

std::string source_of_module(const Module& module, const Model& model) {
    return ModuleWriter(module, model).write();
}

bool reproduces(const std::string& source, const Module& module, const Model& model) {
    Options options;
    options.model = &model;
    const Assembly again = assemble(source, options);
    if (!again.succeeded()) return false;
    try {
        return dictionaries_of(again.module) == dictionaries_of(module) &&
               again.module.image() == module.image();
    } catch (const std::runtime_error&) {
        return false;  // A label that stands in for a name is too long for a deck
    }
}

}  // namespace jit360::disasm
