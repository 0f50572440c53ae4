#include "hosted/report/source_map.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assembler/source/scanner.hpp"
#include "assembler/source/source_text.hpp"
#include "support/sorting.hpp"
#include "support/strings.hpp"

namespace jit360::hosted {
namespace {

using assembler::LineRange;

assembler::SourceLine line_of(const assembler::SourceFile& file, std::uint32_t number,
                              std::size_t offset) {
    const assembler::LineOrigin origin = file.origin_of(number);
    return {std::string(origin.file), origin.line, assembler::display_line(file, offset)};
}

SourceStatement split_fields(const assembler::SourceLine& line) {
    std::string_view rest = line.text;
    assembler::take_field(rest);
    const std::string_view operation = assembler::take_field(rest);
    const std::size_t end = assembler::scan_operands(rest, 0, assembler::Grouping::strings);
    return {line, to_upper(operation), std::string(rest.substr(0, end))};
}

/// Where the linker put a section of an input. Null for one that has no storage.
const Program::Section* placed(const Program& program, std::size_t input,
                               const assembler::Section& section) {
    const bool is_common = section.kind == assembler::SectionKind::common;
    if (!is_common && section.kind != assembler::SectionKind::control) return nullptr;
    for (const Program::Section& candidate : program.sections) {
        if (candidate.name == section.name && (is_common || candidate.input == input)) {
            return &candidate;
        }
    }
    return nullptr;
}

bool is_named(std::string_view path, std::string_view name) {
    return path == name || (path.ends_with(name) && path[path.size() - name.size() - 1] == '/');
}

}  // namespace

bool SourceStatement::is_data() const {
    return operation == "DC" || operation == "DS" || operation == "CCW" || operation == "LTORG" ||
           operation == "END";
}

char SourceStatement::data_type() const {
    if (operation != "DC" && operation != "DS") return ' ';
    const std::size_t at = operands.starts_with('(') ? operands.find(')') + 1
                                                     : operands.find_first_not_of("0123456789");
    return at < operands.size() ? to_upper(operands[at]) : ' ';
}

SourceMap::SourceMap(const Program& program) : program_(program), sources_(program.sources()) {
    sort_by(sources_.lines, &LineRange::address);
    // Of two names for an address the later is shown, so these yield to the source's own.
    for (const auto& [name, definition] : program.names) {
        const std::size_t input = program.sections[definition.section].input;
        labels_.push_back({name, definition.address.value(), 1, input, true});
    }
    for (std::size_t input = 0; input < program.inputs.size(); ++input) add_labels(input);
    sort_by(labels_, &Label::value);
}

void SourceMap::add_labels(std::size_t input) {
    const assembler::Module& module = program_.inputs[input].module;
    std::vector<const Program::Section*> homes;
    homes.reserve(module.sections.size());
    for (const auto& section : module.sections) homes.push_back(placed(program_, input, section));

    for (const assembler::Symbol& symbol : module.symbols) {
        Label label{symbol.name, static_cast<std::uint32_t>(symbol.value), symbol.length, input};
        if (symbol.section) {
            const assembler::Section& section = module.sections[*symbol.section];
            if (const Program::Section* home = homes[*symbol.section]) {
                label.value = (home->address + (label.value - section.origin.value())).value();
                label.is_address = true;
            } else if (section.kind != assembler::SectionKind::dummy) {
                continue;
            }
        }
        labels_.push_back(std::move(label));
    }
}

const SourceMap::Label* SourceMap::find(std::string_view name, Address near) const {
    const std::string wanted = to_upper(name);
    const Program::Section* here = program_.section_at(near);
    const auto is_near = [&](const Label& label) {
        return here != nullptr && label.input == here->input;
    };
    const Label* found = nullptr;
    for (const Label& label : labels_) {
        if (label.name != wanted) continue;
        if (found == nullptr || is_near(label) || label.input == found->input) found = &label;
    }
    return found;
}

std::string SourceMap::name_of(Address address) const {
    const Program::Section* section = program_.section_at(address);
    if (section == nullptr) return {};
    auto at = std::ranges::upper_bound(labels_, address.value(), {}, &Label::value);
    while (at != labels_.begin() && std::prev(at)->value >= section->address.value()) {
        --at;
        // The built-in macros begin their own labels so.
        if (!at->is_address || at->name.starts_with('$')) continue;
        const std::uint32_t offset = address.value() - at->value;
        return offset == 0 ? at->name : fmt::format("{}+{}", at->name, offset);
    }
    return {};
}

const LineRange* SourceMap::range_at(Address address) const {
    if (program_.section_at(address) == nullptr) return nullptr;
    // After an ORG, the line that begins nearest may be only a part of the one that is wanted.
    auto at = std::ranges::upper_bound(sources_.lines, address, {}, &LineRange::address);
    while (at != sources_.lines.begin()) {
        --at;
        if (address - at->address < at->length) return &*at;
    }
    return nullptr;
}

std::optional<SourceStatement> SourceMap::statement_at(Address address) const {
    const LineRange* range = range_at(address);
    if (range == nullptr) return std::nullopt;
    const assembler::SourceFile& file = sources_.files[range->file];
    return split_fields(line_of(file, range->line, range->offset));
}

std::optional<Address> SourceMap::address_of(std::string_view file, unsigned line) const {
    if (file.empty()) {
        const LineRange* entry = range_at(program_.entry);
        if (sources_.lines.empty()) return std::nullopt;
        const LineRange& first = entry != nullptr ? *entry : sources_.lines.front();
        file = sources_.files[first.file].origin_of(first.line).file;
    }
    std::optional<Address> address;
    std::uint32_t nearest = UINT32_MAX;
    for (const LineRange& range : sources_.lines) {
        const assembler::LineOrigin origin = sources_.files[range.file].origin_of(range.line);
        if (origin.line < line || origin.line >= nearest || !is_named(origin.file, file)) continue;
        nearest = origin.line;
        address = range.address;
    }
    return address;
}

std::vector<assembler::SourceLine> SourceMap::lines_around(Address address, unsigned before,
                                                           unsigned after) const {
    const LineRange* range = range_at(address);
    if (range == nullptr) return {};
    const assembler::SourceFile& file = sources_.files[range->file];
    std::vector<assembler::SourceLine> lines;
    unsigned number = file.first_line;
    for (const std::string_view line : assembler::lines_of(file)) {
        if (number + before >= range->line && number <= range->line + after) {
            const std::size_t offset = line.data() - file.text.data();
            lines.push_back(line_of(file, number, offset));
        }
        ++number;
    }
    return lines;
}

std::string SourceMap::place(Address address) const {
    if (const LineRange* range = range_at(address)) {
        const auto [file, line] = sources_.files[range->file].origin_of(range->line);
        return fmt::format("{}:{}", file, line);
    }
    const std::string name = name_of(address);
    return name.empty() ? fmt::format("{:06X}", address.value()) : name;
}

std::string SourceMap::cite(Address address) const {
    const std::optional<SourceStatement> statement = statement_at(address);
    if (!statement) return place(address);
    return fmt::format("{} ({}{}{})", place(address), statement->operation,
                       statement->operands.empty() ? "" : " ", statement->operands);
}

}  // namespace jit360::hosted
