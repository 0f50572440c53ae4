#include "assembler/os3/source_module.hpp"

#include <algorithm>

#include "assembler/os3/corrections.hpp"
#include "assembler/source/library.hpp"
#include "assembler/source/scanner.hpp"
#include "assembler/source/source_text.hpp"

namespace jit360::assembler::os3 {

std::optional<Diagnostic> apply_corrections(Workspace& workspace) {
    const Parameters& parameters = workspace.options.parameters;
    SourceFile& deck = workspace.files.front();
    try {
        const std::uint32_t module =
            Library(workspace).find_module(parameters.module, parameters.module_library);
        deck = correct(workspace.files[module], deck);
        return std::nullopt;
    } catch (const Fault& fault) {
        return Diagnostic{Severity::error, deck.name, 0, 0, fault.what(), {}};
    } catch (const BadCorrection& fault) {
        const std::vector<std::string_view> cards = lines_of(deck);
        if (fault.card >= cards.size())
            return {{Severity::error, deck.name, 0, 0, fault.what(), {}}};
        return Diagnostic{Severity::error,
                          deck.name,
                          static_cast<unsigned>(deck.first_line + fault.card),
                          1,
                          fault.what(),
                          display_line(deck, cards[fault.card].data() - deck.text.data())};
    }
}

std::string module_name(const Statements& statements) {
    const auto start = std::ranges::find_if(statements, [](const Statement& statement) {
        return statement.meaning.kind == Operation::Kind::start;
    });
    return start != statements.end() && start->has_name() ? to_upper(start->name) : "ASMOBJ";
}

}  // namespace jit360::assembler::os3
