// Our assembler as a job step.
#include <fmt/core.h>

#include <map>

#include "assembler/output/object_deck.hpp"
#include "assembler/source/source_text.hpp"
#include "hosted/job/steps/utility.hpp"

namespace jit360::hosted {
namespace {

std::string text_of(std::span<const Record> cards, const Codec& codec) {
    std::string text;
    for (const Record& card : cards) text += codec.print(card) + '\n';
    return text;
}

void note_sections(Utility& utility, const assembler::Module& module) {
    for (const assembler::Section& section : module.sections) {
        if (section.kind != assembler::SectionKind::control) continue;
        SectionSource source{section.name, module.files, {}};
        for (assembler::LineRange range : module.lines) {
            range.address = Address(range.address - section.origin);
            if (range.address.value() < section.length) source.lines.push_back(range);
        }
        utility.sources.push_back(std::move(source));
    }
}

}  // namespace

unsigned assemble_step(Utility& utility, const assembler::Options& options) {
    const Codec& codec = utility.catalog.codec();
    const Concatenation* const input = utility.step.find("SYSIN");
    const bool is_in_stream = input != nullptr && input->parts.size() == 1 &&
                              input->parts[0].source && utility.binding("SYSIN").is_in_stream;
    assembler::SourceFile source =
        is_in_stream ? *input->parts[0].source
                     : assembler::decode_source(utility.step.title() + ".SYSIN",
                                                text_of(utility.read("SYSIN"), codec));

    assembler::Options own = options;
    const LibraryList libraries =
        utility.catalog.find("SYSLIB") != nullptr ? utility.libraries("SYSLIB") : LibraryList{};
    std::map<std::string, std::string, std::less<>> members;
    own.macro_library = [&](std::string_view name) -> std::optional<std::string_view> {
        const FoundMember found = find_member(libraries, name);
        if (!found) return options.macro_library ? options.macro_library(name) : std::nullopt;
        return members.emplace(name, text_of(records_of(*found.library, found.member), codec))
            .first->second;
    };
    for (const std::string& option : split_operands(utility.step.parm)) {
        if (option.starts_with("SYSPARM(") && own.sysparm.empty())
            own.sysparm = unwrap(option.substr(option.find('(')));
    }
    const assembler::Assembly assembly = assembler::assemble(std::move(source), own);
    for (const assembler::Diagnostic& diagnostic : assembly.diagnostics)
        utility.messages += to_string(diagnostic);
    utility.listing += assembly.listing;
    if (!assembly.succeeded()) return 12;

    const std::vector<Record> deck =
        cut_into_records(assembler::object_deck(assembly.module), card_format);
    const char* const for_linking = utility.catalog.find("SYSGO") != nullptr ? "SYSGO" : "SYSLIN";
    if (utility.catalog.find(for_linking) != nullptr) utility.write(for_linking, deck, card_format);
    if (const Binding* punch = utility.catalog.find("SYSPUNCH");
        punch != nullptr && punch->kind != Binding::Kind::standard &&
        !utility.has_option("NODECK")) {
        utility.write("SYSPUNCH", deck, card_format);
    }
    note_sections(utility, assembly.module);
    return 0;
}

}  // namespace jit360::hosted
