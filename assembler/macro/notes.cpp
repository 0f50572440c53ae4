#include "assembler/macro/notes.hpp"

#include <fmt/core.h>

#include "assembler/source/source_text.hpp"

namespace jit360::assembler {
namespace {

constexpr std::int32_t highest_warning = 4;
constexpr std::size_t longest_pnote_code = 6;

std::string read_message(Scanner& scanner) {
    return display(trimmed(undouble(scanner.quoted())));
}

std::int32_t obey_mnote(const Statement& statement, Attributes& attributes, Reporter& reporter) {
    Scanner scanner(statement.operands);
    std::int32_t severity = 0;
    if (scanner.peek() != '\'') {
        const std::string_view code = scanner.take(statement.operands.find(','));
        const auto value = code.empty() ? 1 : code == "*" ? 0 : attributes.value(code);
        if (!value || *value < 0 || *value > 255)
            throw Fault(code, "the severity of an MNOTE is * or a number from 0 to 255");
        severity = *value;
        scanner.expect(',');
    }
    const std::string message = fmt::format("{} (MNOTE {})", read_message(scanner), severity);
    // OS/3 flags every message that has no asterisk.
    const bool is_flagged =
        statement.dialect == Dialect::os3 ? !statement.operands.starts_with('*') : severity > 0;
    if (severity > highest_warning) {
        reporter.error(statement, statement.operation, message);
    } else if (is_flagged) {
        reporter.warning(statement, statement.operation, message);
    }
    return severity;
}

void obey_pnote(const Statement& statement, Reporter& reporter) {
    Scanner scanner(statement.operands);
    const bool is_comment = scanner.accept('*');
    if (!is_comment && scanner.peek() != '\'') scanner.expected("* or a code in quotes");
    const std::string code = is_comment ? "" : undouble(scanner.quoted());
    if (code.size() > longest_pnote_code) {
        throw Fault(statement.operands, "the code of a PNOTE can have at most 6 characters");
    }
    scanner.expect(',');
    const std::string message = read_message(scanner);
    if (is_comment) return;
    reporter.error(statement, statement.operation,
                   fmt::format("{} (PNOTE {})", message, cite(code)));
}

}  // namespace

std::int32_t obey_note(const Statement& statement, Attributes& attributes, Reporter& reporter) {
    if (statement.meaning.kind == Operation::Kind::mnote)
        return obey_mnote(statement, attributes, reporter);
    obey_pnote(statement, reporter);
    return 0;
}

}  // namespace jit360::assembler
