#include "assembler/source/source_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assembler/limits.hpp"
#include "assembler/source/source_text.hpp"

namespace jit360::assembler {

SourceReader::SourceReader(Workspace& workspace, Library& library, std::uint32_t file)
    : workspace_(workspace), library_(library), open_files_{CardReader(workspace, file)} {}

std::optional<Statement> SourceReader::next() {
    while (!open_files_.empty() && open_files_.back().done()) open_files_.pop_back();
    if (open_files_.empty()) return std::nullopt;
    Statement statement = open_files_.back().read();
    workspace_.bytes_read += statement.lines.size();
    if (++workspace_.statements_read > limit::statements ||
        workspace_.bytes_read > limit::source_bytes) {
        throw Unreadable(fmt::format("the source has more than {} statements or {} MiB",
                                     limit::statements, limit::source_bytes >> 20));
    }
    if (statement.is_rejected || statement.meaning.kind != Operation::Kind::copy) return statement;
    try {
        copy(statement);
    } catch (const Fault& fault) {
        workspace_.flaws.push_back({Severity::error, fault.at, fault.what()});
        statement.flaw = &workspace_.flaws.back();
        statement.is_rejected = true;
    }
    return statement;
}

void SourceReader::copy(const Statement& statement) {
    const std::string_view name = statement.operands;
    require_symbol(name, workspace_.dialect);
    const std::uint32_t member = library_.find_copy(name);
    if (std::ranges::count(open_files_, member, &CardReader::file) != 0) {
        throw Fault(
            name, fmt::format("{} copies itself, directly or through another member", cite(name)));
    }
    if (open_files_.size() > limit::copy_depth) {
        throw Fault(name, fmt::format("COPY is nested more than {} deep", limit::copy_depth));
    }
    open_files_.emplace_back(workspace_, member);
}

}  // namespace jit360::assembler
