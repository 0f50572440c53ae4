#include "assembler/source/reporter.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <tuple>
#include <utility>

#include "assembler/limits.hpp"
#include "assembler/source/source_text.hpp"

namespace jit360::assembler {
namespace {

/// Counts the place just past the end as inside.
bool is_within(const char* at, std::string_view text) {
    return !std::less{}(at, text.data()) && !std::less{}(text.data() + text.size(), at);
}

/// How far into the statement's lines `at` is.
std::size_t position(const Statement& statement, const char* at) {
    if (statement.origins != nullptr && is_within(at, statement.operands)) {
        at = statement.origins[at - statement.operands.data()];
    }
    return is_within(at, statement.lines) ? at - statement.lines.data() : 0;
}

/// Where the operation is in the source, even if substitution has replaced it.
Place written_operation(const Statement& statement) {
    const std::string_view lines = statement.lines;
    return lines.substr(std::min(lines.size(), lines.find_first_not_of(' ', lines.find(' '))));
}

struct Spot {
    std::string file;
    unsigned line;
    unsigned column;
    std::size_t line_offset;  ///< In the file's text
};

Spot find_spot(const SourceFile& file, const Statement& statement, Place at) {
    const std::string_view before = statement.lines.substr(0, position(statement, at.character));
    const std::size_t line_start = before.rfind('\n') + 1;
    const LineOrigin origin = file.origin_of(
        static_cast<std::uint32_t>(statement.line + std::ranges::count(before, '\n')));
    return {std::string(origin.file), origin.line,
            static_cast<unsigned>(before.size() - line_start + 1),
            statement.lines.data() - file.text.data() + line_start};
}

}  // namespace

std::string to_string(const Diagnostic& diagnostic) {
    const char* severity = diagnostic.severity == Severity::error ? "error" : "warning";
    if (diagnostic.line == 0) {
        return fmt::format("{}: {}: {}\n", diagnostic.file, severity, diagnostic.message);
    }
    std::string text = fmt::format("{0}:{1}:{2}: {3}: {4}\n{1:>7} | {5}\n{6:7} | {7:>{2}}\n",
                                   diagnostic.file, diagnostic.line, diagnostic.column, severity,
                                   diagnostic.message, diagnostic.source_line, "", "^");
    std::string generated =
        diagnostic.generated.empty() ? "" : fmt::format("{:7} + {}\n", "", diagnostic.generated);
    for (const MacroLine& line : diagnostic.macro_lines) {
        text += fmt::format("{0}:{1}: note: in macro {2}\n{1:>7} | {3}\n{4}", line.file, line.line,
                            line.macro, line.source_line, std::exchange(generated, {}));
    }
    return text + generated;
}

void Reporter::error(const Statement& statement, Place at, const std::string& message) {
    if (is_full()) return;
    add(Severity::error, statement, at, message);
    ++errors_;
}

void Reporter::error(const Statement& statement, const Fault& fault) {
    if (!fault.shared_cause.empty()) {
        if (std::ranges::count(causes_told_, fault.shared_cause) != 0) return;
        causes_told_.push_back(fault.shared_cause);
    }
    if (*fault.what() != '\0') error(statement, fault.at, fault.what());
    if (fault.is_left_out && !left_out_ && !is_full()) left_out_ = reports_.back();
}

void Reporter::warning(const Statement& statement, Place at, const std::string& message) {
    if (reports_.size() < limit::diagnostics) add(Severity::warning, statement, at, message);
}

bool Reporter::is_full() const {
    return errors_ >= limit::diagnostics;
}

std::vector<Report> Reporter::reports() const {
    if (left_out_) return {*left_out_};
    std::vector<Report> sorted = reports_;
    std::ranges::sort(sorted, {}, [](const Report& report) {
        const Diagnostic& said = report.diagnostic;
        return std::tie(report.statement, said.line, said.column, said.message);
    });
    if (is_full()) {
        const std::string message = fmt::format("stopped after {} errors", errors_);
        sorted.push_back(
            {sorted.back().statement, {Severity::error, files_->front().name, 0, 0, message, {}}});
    }
    return sorted;
}

LineOrigin Reporter::origin_of(const Statement& statement) const {
    const Statement& outermost = statement.outermost();
    return (*files_)[outermost.file].origin_of(outermost.line);
}

void Reporter::add(Severity severity, const Statement& statement, Place at, std::string message) {
    const Statement& outermost = statement.outermost();
    const bool is_as_written = &outermost == &statement && statement.generated.empty();
    const SourceFile& file = (*files_)[outermost.file];
    const Spot spot = find_spot(file, outermost, is_as_written ? at : written_operation(outermost));

    // Whatever was expected in its place, such a character is the real cause.
    const auto foreign = file.substitutes.find(spot.line_offset + spot.column - 1);
    if (severity == Severity::error && foreign != file.substitutes.end() &&
        file.text[foreign->first] == substitute) {
        std::string_view cause = "has no EBCDIC code; type a plain one instead";
        if (foreign->second < ' ')
            cause = "cannot be assembled as text; write its code in hexadecimal";
        if (foreign->second == U'€') cause = "has no EBCDIC code, except with --code-page 1140";
        message = fmt::format("the character {} {}", describe_character(foreign->second), cause);
    }
    if (severity == Severity::error && outermost.lines.find("\x1B[") != std::string_view::npos) {
        message = "this line has a terminal's colour codes in it; save the source as plain text";
    }
    Diagnostic diagnostic{severity,    spot.file,          spot.line,
                          spot.column, std::move(message), display_line(file, spot.line_offset)};
    diagnostic.generated = display(statement.generated.substr(0, 160));
    for (const Statement* inner = &statement;
         inner->call != nullptr && diagnostic.macro_lines.size() < 4; inner = inner->call) {
        const SourceFile& definition = (*files_)[inner->file];
        const Spot model = find_spot(definition, *inner, at);
        diagnostic.macro_lines.push_back({to_upper(inner->call->operation), model.file, model.line,
                                          display_line(definition, model.line_offset)});
    }
    reports_.push_back({statement.number, std::move(diagnostic)});
}

}  // namespace jit360::assembler
