// The lines of a job deck, and the statements of OS job control language among them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "assembler/module.hpp"
#include "hosted/data/binding.hpp"

namespace jit360::hosted {

/// A run of lines, as indexes.
struct Cards {
    std::size_t first = 0;
    std::size_t count = 0;
};

struct JclStatement {
    std::string name;
    std::string operation;
    std::vector<std::string> operands;  ///< In upper case, except within apostrophes

    [[nodiscard]] bool has(std::string_view positional) const;
    /// What follows "KEYWORD=", or nothing.
    [[nodiscard]] std::optional<std::string_view> value(std::string_view keyword) const;
};

/// Splits at the commas that are outside parentheses and apostrophes.
std::vector<std::string> split_operands(std::string_view text);
/// Removes enclosing parentheses or apostrophes, and undoubles what was doubled.
std::string unwrap(std::string_view value);

class Deck {
public:
    explicit Deck(const assembler::SourceFile& file);

    [[nodiscard]] bool at_end() const { return next_ == lines_.size(); }
    [[nodiscard]] std::string_view peek() const { return lines_[next_]; }
    std::string_view take() { return lines_[next_++]; }
    /// The statement that begins on the next line, with its continuations.
    JclStatement take_statement();
    /// After a statement: the lines that go on with its remark, as a mark in column 72 says.
    void skip_continued_remarks();
    [[nodiscard]] std::size_t next_line_number() const { return file_.first_line + next_; }
    /// The lines before the next that begins with either prefix.
    Cards take_until(std::string_view prefix, std::string_view other_prefix);

    [[nodiscard]] assembler::SourceFile source(Cards cards) const;
    /// In UTF-8, with a newline after each.
    [[nodiscard]] std::string text(Cards cards) const;
    /// As in-stream data. Card images stay as they were punched.
    [[nodiscard]] Binding data(std::string name, Cards cards) const;
    /// Throws JobError about the line last taken.
    [[noreturn]] void reject(std::string_view cause) const;

private:
    const assembler::SourceFile& file_;
    std::vector<std::string_view> lines_;
    std::size_t next_ = 0;
};

/// Columns of source in UTF-8.
std::string to_utf8(std::string_view columns);

}  // namespace jit360::hosted
