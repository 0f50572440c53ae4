#include "assembler/macro/input_buffer.hpp"

#include "assembler/source/source_text.hpp"

namespace jit360::assembler {
namespace {

constexpr std::size_t record_length = 80;
constexpr std::size_t continuation_index = 71;

bool is_continued_record(std::string_view record) {
    return record.size() > continuation_index && record[continuation_index] != ' ';
}

std::string_view operation_of_record(std::string_view record) {
    if (record.starts_with('*') || record.starts_with(".*")) return {};
    take_field(record);
    return take_field(record);
}

}  // namespace

void InputBuffer::insert(const Statement& statement) {
    Scanner scanner(statement.operands);
    std::string record = undouble(scanner.quoted());
    scanner.expect(',');
    const std::string_view where = scanner.symbol();
    scanner.expect_end();
    if (record.size() > record_length)
        throw Fault(statement.operands, "a record holds at most 80 characters");
    if (record.find('\n') != std::string::npos)
        throw Fault(statement.operands, "a record cannot hold the end of a line");
    workspace_.charge(sizeof(Inserted));
    if (equal_ignoring_case(where, "FRONT")) return records_.push_front(std::move(record));
    if (equal_ignoring_case(where, "BACK")) return records_.push_back(std::move(record));
    throw Fault(where, "AINSERT takes FRONT or BACK");
}

/// Only one statement is made at a time, or one macro definition, since it may call a macro that
/// inserts or reads more records.
InputBuffer::Inserted* InputBuffer::statements() {
    while (inserted_.empty() || inserted_.back().body.at(inserted_.back().next) == nullptr) {
        if (records_.empty()) return nullptr;
        workspace_.files.push_back({"<AINSERT>", take_statement(), {}});
        inserted_.emplace_back(workspace_, library_,
                               static_cast<std::uint32_t>(workspace_.files.size() - 1));
    }
    return &inserted_.back();
}

std::string InputBuffer::take_statement() {
    std::string text;
    int open_definitions = 0;
    for (bool is_continued = false;
         !records_.empty() && (text.empty() || is_continued || open_definitions > 0);
         records_.pop_front()) {
        const std::string& record = records_.front();
        const std::string_view operation = is_continued ? "" : operation_of_record(record);
        if (equal_ignoring_case(operation, "MACRO")) ++open_definitions;
        if (equal_ignoring_case(operation, "MEND")) --open_definitions;
        is_continued = is_continued_record(record);
        text += record + '\n';
    }
    return text;
}

std::string InputBuffer::read(Body& open_code, std::size_t& next) {
    if (records_.empty()) {
        const Statement* statement = open_code.at(next);
        if (statement == nullptr) return {};
        ++next;
        // What was read as a continued statement is several records.
        std::string_view lines = statement->lines;
        do {
            records_.emplace_back(lines.substr(0, lines.find('\n')));
            lines.remove_prefix(std::min(lines.size(), records_.back().size() + 1));
        } while (!lines.empty());
    }
    std::string record = std::move(records_.front());
    records_.pop_front();
    record.resize(record_length, ' ');
    return record;
}

}  // namespace jit360::assembler
