// Makes statements of one file's lines: fields, continuation and sequence columns.
#pragma once

#include <optional>
#include <string>

#include "assembler/macro/workspace.hpp"
#include "assembler/source/statement.hpp"

namespace jit360::assembler {

/// Obeys ICTL, ISEQ and REPRO, which concern the reading itself.
class CardReader {
public:
    CardReader(Workspace& workspace, std::uint32_t file);

    [[nodiscard]] bool done() const { return rest_.empty(); }
    [[nodiscard]] std::uint32_t file() const { return file_; }

    Statement read();

private:
    /// Indexes into a line, so one less than the column numbers.
    struct Columns {
        std::size_t begin = 0;
        std::size_t mark = 71;
        std::optional<std::size_t> resume = 15;  ///< Empty if no statement can be continued
        std::size_t sequence = 0;
        std::size_t sequence_length = 0;
    };

    void take_card();
    void take_continuation();
    [[nodiscard]] std::string_view after_blank_cards() const;
    void check_sequence();
    void note(Severity severity, Place at, std::string message);
    [[nodiscard]] std::string_view statement_field(std::size_t from) const;
    [[nodiscard]] bool is_marked() const;
    [[nodiscard]] bool continuation_follows() const;
    [[nodiscard]] bool promises_more(std::string_view operands) const;
    void read_fields(std::string_view fields);
    void join_operands(std::string_view field);
    void skip_continued_remarks();
    void obey();
    void obey_os3();
    void set_format();
    void set_os3_format();
    /// The operands of ICTL or ISEQ. Where OS/3 lets one be omitted, it is 0.
    static std::vector<std::size_t> column_numbers(std::string_view operands,
                                                   bool may_omit = false);
    static bool may_be_macro(const Operation& operation);
    void set_sequence_columns();

    Workspace* workspace_;
    std::string_view rest_;
    std::string_view card_;
    std::string_view last_sequence_;
    Statement statement_;
    Columns columns_;
    std::uint32_t file_;
    std::uint32_t line_;
    Dialect dialect_;
    unsigned continuations_ = 0;  ///< Of the statement
    unsigned open_procs_ = 0;
    bool has_format_ = false;
    bool has_begun_ = false;  ///< Whether anything but a comment has been read
};

}  // namespace jit360::assembler
