#include "assembler/output/listing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "assembler/source/source_text.hpp"
#include "support/strings.hpp"

namespace jit360::assembler {
namespace {

using Kind = Operation::Kind;

constexpr std::size_t bytes_a_line = 8;
constexpr std::string_view heading =
    "   LOC OBJECT CODE      ADDR1  ADDR2    STMT SOURCE STATEMENT";

std::string hexadecimal(std::span<const Byte> bytes) {
    return fmt::format("{:02X}", fmt::join(bytes.first(std::min(bytes.size(), bytes_a_line)), ""));
}

std::string hexadecimal(std::optional<Address> address) {
    return address ? fmt::format("{:06X}", address->value()) : "";
}

/// The columns to the left of the statement number.
struct Margin {
    std::optional<Address> location;
    std::string code;
    std::array<std::optional<Address>, 2> addresses;
};

std::string_view type_code(const Section& section) {
    switch (section.kind) {
        case SectionKind::control: return section.name.empty() ? "PC" : "SD";
        case SectionKind::external: return "ER";
        case SectionKind::weak_external: return "WX";
        case SectionKind::external_dummy: return "XD";
        case SectionKind::common: return "CM";
        case SectionKind::dummy: break;
    }
    return {};
}

std::string external_symbols(const Module& module) {
    std::string text = module.name.empty() ? "" : fmt::format("\nOBJECT MODULE {}\n", module.name);
    text += "\nEXTERNAL SYMBOL DICTIONARY\n\nSYMBOL   TYPE   ADDR LENGTH\n";
    for (const Section& section : module.sections) {
        const std::string_view type = type_code(section);
        if (type.empty()) continue;
        text += fmt::format("{:8} {:>4}", section.name, type);
        if (type != "ER" && type != "WX")
            text += fmt::format(" {:06X} {:06X}", section.origin.value(), section.length);
        text += '\n';
    }
    for (const Symbol& symbol : module.symbols) {
        if (symbol.is_entry) text += fmt::format("{:8}   LD {:06X}\n", symbol.name, symbol.value);
    }
    return text;
}

std::string relocations(const Module& module) {
    if (module.relocations.empty()) return {};
    constexpr auto kinds = std::to_array<std::string_view>({"A", "V", "Q", "CXD"});
    std::string text = "\nRELOCATION DICTIONARY\n\n  ADDR TYPE LEN TARGET\n";
    for (const Relocation& item : module.relocations) {
        text += fmt::format("{:06X} {:>4} {:3}", item.address.value(),
                            kinds[static_cast<std::size_t>(item.kind)], item.length);
        const std::string& target = module.sections[item.target].name;
        if (item.kind != RelocationKind::dummy_length) {
            text += fmt::format(" {}{}", item.subtract ? '-' : '+',
                                target.empty() ? "(unnamed)" : target);
        }
        text += '\n';
    }
    return text;
}

struct PrintOptions {
    bool on = true;
    bool generated = true;
    bool data = false;
    bool double_spaced = false;
};

class Lister {
public:
    Lister(const Program& program, const SourceFiles& files) : program_(program), files_(files) {}

    /// A statement with diagnostics is listed even under PRINT OFF.
    void list(const Statement& statement, const Placement& placement,
              std::span<const ListedItem> items, std::span<const Report> reports) {
        const bool is_control = obey_control(statement, placement.operation.kind);
        const bool is_hidden = statement.call != nullptr && !options_.generated &&
                               placement.operation.kind != Kind::mnote &&
                               placement.operation.kind != Kind::pnote;
        if (statement.dialect == Dialect::os3 && trimmed(statement.lines).empty()) return;
        if (reports.empty() && (is_control || is_hidden || !options_.on)) return;
        const bool has_code = !items.empty() && items[0].literal.empty();
        list_source(statement,
                    has_code ? margin(items[0], placement) : margin(statement, placement));
        for (const ListedItem& item : items) {
            if (!item.literal.empty())
                line(margin(item, {}), "", fmt::format("    {}", display(item.literal)));
            if (options_.data) list_rest_of_data(item);
        }
        for (const Report& report : reports) {
            const Diagnostic& diagnostic = report.diagnostic;
            text_ += fmt::format("*** {}: {} (line {}, column {})\n",
                                 diagnostic.severity == Severity::error ? "ERROR" : "WARNING",
                                 diagnostic.message, diagnostic.line, diagnostic.column);
        }
        if (options_.double_spaced) text_ += '\n';
    }

    std::string finish(const Module& module, const ListingOptions& wanted) {
        text_ += external_symbols(module) + relocations(module);
        if (!wanted.has_cross_reference) return std::move(text_);
        std::vector<std::pair<std::string, const SymbolEntry*>> symbols;
        for (const SymbolEntry& entry : program_.symbols.entries()) {
            if (entry.references.empty() && !wanted.has_unreferenced_symbols) continue;
            symbols.emplace_back(to_upper(entry.name), &entry);
        }
        std::ranges::sort(symbols);
        text_ += "\nCROSS-REFERENCE\n\nSYMBOL     LEN    VALUE   DEFN REFERENCES\n";
        for (const auto& [name, entry] : symbols) list_symbol(name, *entry);
        return std::move(text_);
    }

private:
    /// Returns whether the statement only shapes the listing, and is not itself listed.
    bool obey_control(const Statement& statement, Kind kind) {
        const std::string_view operands = statement.operands;
        if (kind == Kind::print) set_options(to_upper(operands));
        if (kind == Kind::push || kind == Kind::pop) push_or_pop(kind, to_upper(operands));
        if (kind == Kind::title && operands.size() >= 2) {
            title_ = display(undouble(operands.substr(1, operands.size() - 2)));
        }
        if (kind == Kind::title || kind == Kind::eject) at_top_ = true;
        if (kind == Kind::space && options_.on &&
            (options_.generated || statement.call == nullptr) && !at_top_) {
            std::uint8_t lines = 1;
            std::from_chars(operands.begin(), operands.end(), lines);
            text_.append(lines, '\n');
        }
        return kind == Kind::title || kind == Kind::eject || kind == Kind::space;
    }

    void set_options(const std::string& operands) {
        for (const std::string_view option : split_list(operands)) {
            if (option == "ON" || option == "OFF") options_.on = option == "ON";
            if (option == "DATA" || option == "NODATA") options_.data = option == "DATA";
            if (option == "GEN" || option == "NOGEN") options_.generated = option == "GEN";
            if (program_.dialect == Dialect::os3 && (option == "SINGLE" || option == "DOUBLE")) {
                options_.double_spaced = option == "DOUBLE";
            }
        }
    }

    void push_or_pop(Kind kind, const std::string& operands) {
        if (std::ranges::count(split_list(operands), "PRINT") == 0) return;
        if (kind == Kind::push) return pushed_.push_back(options_);
        if (pushed_.empty()) return;
        options_ = pushed_.back();
        pushed_.pop_back();
    }

    static Margin margin(const ListedItem& item, const Placement& placement) {
        std::string code = hexadecimal(item.code);
        if (placement.operation.instruction != nullptr) {
            for (std::size_t at = 4; at < code.size(); at += 5) code.insert(at, 1, ' ');
        }
        return {item.address, code, item.addresses};
    }

    [[nodiscard]] Margin margin(const Statement& statement, const Placement& placement) const {
        const Kind kind = placement.operation.kind;
        if (kind == Kind::equ) {
            const Value& value = program_.symbols.find(statement.name)->value;
            return {{}, {}, {std::nullopt, Address(program_.assembled(value))}};
        }
        if (!placement.location || kind == Kind::use_base) return {};
        return {program_.address(*placement.location), {}, {}};
    }

    void list_source(const Statement& statement, const Margin& first) {
        if (!statement.generated.empty()) {
            return line(first, std::to_string(statement.number),
                        '+' + display(statement.generated));
        }
        const SourceFile& file = files_[statement.file];
        const std::size_t start = statement.lines.data() - file.text.data();
        const char flag = statement.call != nullptr ? '+' : statement.file == 0 ? ' ' : '=';
        line(first, std::to_string(statement.number),
             fmt::format("{}{}", flag, display_line(file, start)));
        for (std::size_t at = 0; (at = statement.lines.find('\n', at) + 1) != 0;) {
            line({}, "", fmt::format("{}{}", flag, display_line(file, start + at)));
        }
    }

    void list_rest_of_data(const ListedItem& item) {
        for (std::uint32_t at = bytes_a_line; at < item.code.size(); at += bytes_a_line) {
            line({item.address + at, hexadecimal(std::span(item.code).subspan(at)), {}}, "", "");
        }
    }

    void line(const Margin& left, std::string_view number, std::string_view source) {
        if (at_top_) {
            if (!text_.empty()) text_ += '\f';
            text_ += fmt::format("{}{}{}\n\n", title_, title_.empty() ? "" : "\n\n", heading);
            at_top_ = false;
        }
        text_ += fmt::format("{:6} {:16} {:6} {:6} {:>6}{}", hexadecimal(left.location), left.code,
                             hexadecimal(left.addresses[0]), hexadecimal(left.addresses[1]), number,
                             source);
        erase_trailing_blanks(text_);
        text_ += '\n';
    }

    void list_symbol(const std::string& name, const SymbolEntry& entry) {
        if (entry.value.is_known) {
            text_ += fmt::format("{:8} {:5} {:08X} {:6}", name, entry.value.length,
                                 static_cast<std::uint32_t>(program_.assembled(entry.value)),
                                 entry.definition->number);
        } else {
            text_ += fmt::format("{:8} {:>21}", name, "UNDEFINED");
        }
        std::vector<std::uint32_t> references = entry.references;
        std::ranges::sort(references);
        references.erase(std::unique(references.begin(), references.end()), references.end());
        constexpr std::size_t references_a_line = 12;
        for (std::size_t i = 0; i < references.size(); ++i) {
            if (i != 0 && i % references_a_line == 0) text_ += fmt::format("\n{:30}", "");
            text_ += fmt::format(" {:5}", references[i]);
        }
        text_ += '\n';
    }

    const Program& program_;
    const SourceFiles& files_;
    std::string text_;
    std::string title_;
    bool at_top_ = true;
    PrintOptions options_;
    std::vector<PrintOptions> pushed_;
};

/// Removes from the front of `all` the elements whose statement is `statement`.
template <typename T>
std::span<const T> take(std::span<const T>& all, std::size_t statement) {
    const auto end = std::ranges::find_if(all, [&](const T& t) { return t.statement > statement; });
    const std::span<const T> taken(all.begin(), end);
    all = all.subspan(taken.size());
    return taken;
}

}  // namespace

std::string make_listing(const Statements& statements, const Program& program, const Module& module,
                         const SourceFiles& files, std::span<const ListedItem> items,
                         std::span<const Report> reports, const ListingOptions& options) {
    if (!options.has_diagnostics) reports = {};
    Lister lister(program, files);
    for (std::size_t i = 0; i < statements.size(); ++i) {
        lister.list(statements[i], program.placements[i], take(items, i),
                    take(reports, statements[i].number));
    }
    return lister.finish(module, options);
}

}  // namespace jit360::assembler
