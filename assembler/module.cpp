#include "assembler/module.hpp"

#include <algorithm>
#include <unordered_map>

#include "assembler/assembly/location_counters.hpp"
#include "assembler/source/scanner.hpp"
#include "assembler/source/source_text.hpp"

namespace jit360::assembler {
namespace {

/// What loading adds to an address relative to each section, or nothing if it is unresolved.
std::vector<std::optional<std::uint32_t>> adjustments(const Module& module, std::uint32_t offset) {
    std::unordered_map<std::string_view, std::uint32_t> exported;
    for (const Section& section : module.sections) {
        if (section.kind == SectionKind::control) exported[section.name] = section.origin.value();
    }
    for (const Symbol& symbol : module.symbols) {
        if (symbol.is_entry) exported[symbol.name] = symbol.value;
    }
    std::vector<std::optional<std::uint32_t>> result;
    std::uint64_t dummy_end = 0;
    std::uint64_t common_end = module.end();
    const auto allocate = [](std::uint64_t& end, const Section& section) {
        const std::uint64_t start = round_up(end, section.alignment);
        end = start + section.length;
        return static_cast<std::uint32_t>(start);
    };
    for (const Section& section : module.sections) {
        std::optional<std::uint32_t>& adjustment = result.emplace_back();
        if (section.kind == SectionKind::control) {
            adjustment = offset;
        } else if (section.kind == SectionKind::common) {
            adjustment = allocate(common_end, section) + offset;
        } else if (section.kind == SectionKind::external_dummy) {
            adjustment = allocate(dummy_end, section);
        } else if (const auto found = exported.find(section.name); found != exported.end()) {
            adjustment = found->second + offset;
        }
    }
    return result;
}

void add_big_endian(Byte* field, unsigned length, std::uint32_t addend) {
    for (unsigned i = length; i-- > 0; addend >>= 8) {
        addend += field[i];
        field[i] = static_cast<Byte>(addend);
    }
}

}  // namespace

LineOrigin SourceFile::origin_of(std::uint32_t line) const {
    auto splice = std::ranges::upper_bound(splices, line, {}, &Splice::line);
    if (splice == splices.begin()) return {name, line};
    --splice;
    return {splice->file, splice->original + line - splice->line};
}

std::vector<Byte> Module::image(const ImageOptions& options) const {
    std::size_t size = options.with_reserved ? end() : 0;
    for (const Text& run : text) size = std::max(size, run.address.value() + run.bytes.size());
    std::vector<Byte> storage(size, options.fill);
    for (const Text& run : text) std::ranges::copy(run.bytes, &storage[run.address.value()]);

    const auto moves = adjustments(*this, options.offset);
    std::uint32_t dummy_length = 0;
    for (SectionId id = 0; id < sections.size(); ++id) {
        if (sections[id].kind == SectionKind::external_dummy)
            dummy_length = *moves[id] + sections[id].length;
    }
    for (const Relocation& item : relocations) {
        // A module with errors can lack the text that a relocation belongs to.
        if (item.address.value() + item.length > size) continue;
        const std::uint32_t move = item.kind == RelocationKind::dummy_length
                                       ? dummy_length
                                       : moves[item.target].value_or(0);
        add_big_endian(&storage[item.address.value()], item.length,
                       item.addend(move, options.offset));
    }
    return storage;
}

std::vector<std::string> Module::unresolved_externals() const {
    std::vector<bool> is_used(sections.size());
    for (const Relocation& item : relocations) is_used[item.target] = true;
    if (entry) is_used[entry->section] = true;
    const auto moves = adjustments(*this, 0);
    std::vector<std::string> names;
    for (SectionId id = 0; id < sections.size(); ++id) {
        if (is_used[id] && !moves[id] && sections[id].kind == SectionKind::external) {
            names.push_back(sections[id].name);
        }
    }
    return names;
}

Address Module::entry_point() const {
    if (entry) return entry->address + adjustments(*this, 0)[entry->section].value_or(0);
    const auto first = std::ranges::find(sections, SectionKind::control, &Section::kind);
    return first == sections.end() ? Address() : first->origin;
}

std::uint32_t Module::end() const {
    std::uint32_t last = 0;
    for (const Section& section : sections) {
        if (section.kind != SectionKind::control) continue;
        last = std::max(last, section.origin.value() + section.length);
    }
    return last;
}

const Symbol* Module::find_symbol(std::string_view spelling) const {
    const auto symbol = std::ranges::find(symbols, to_upper(spelling), &Symbol::name);
    return symbol == symbols.end() ? nullptr : &*symbol;
}

std::optional<SourceLine> Module::source_line(Address address) const {
    const auto range = std::find_if(lines.rbegin(), lines.rend(), [&](const LineRange& line) {
        return address - line.address < line.length;
    });
    if (range == lines.rend()) return std::nullopt;
    const SourceFile& file = files[range->file];
    const LineOrigin origin = file.origin_of(range->line);
    return SourceLine{std::string(origin.file), origin.line, display_line(file, range->offset)};
}

}  // namespace jit360::assembler
