// Turns places in statements into diagnostics.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "assembler/diagnostic.hpp"
#include "assembler/module.hpp"
#include "assembler/source/statement.hpp"

namespace jit360::assembler {

/// A deque, so that views of a file's text survive the reading of more files.
using SourceFiles = std::deque<SourceFile>;

struct Report {
    std::uint32_t statement = 0;
    Diagnostic diagnostic;
};

class Reporter {
public:
    explicit Reporter(const SourceFiles& files) : files_(&files) {}

    void error(const Statement& statement, Place at, const std::string& message);
    void error(const Statement& statement, const Fault& fault);
    void warning(const Statement& statement, Place at, const std::string& message);

    /// Runs `action` and reports the fault that ends it, if one does. Returns whether it finished.
    template <typename Action>
    bool attempt(const Statement& statement, Action action) {
        try {
            action();
            return true;
        } catch (const Fault& fault) {
            error(statement, fault);
            return false;
        }
    }

    [[nodiscard]] bool has_errors() const { return errors_ != 0; }
    /// Whether there are so many errors that the assembly should stop.
    [[nodiscard]] bool is_full() const;
    /// In the order of the statements.
    [[nodiscard]] std::vector<Report> reports() const;
    /// Where the user wrote the statement, or the macro call in open code that generated it.
    [[nodiscard]] LineOrigin origin_of(const Statement& statement) const;

private:
    void add(Severity severity, const Statement& statement, Place at, std::string message);

    const SourceFiles* files_;
    std::vector<Report> reports_;
    std::vector<std::string_view> causes_told_;
    std::size_t errors_ = 0;
    std::optional<Report> left_out_;  ///< The first such error, which is then the only report
};

}  // namespace jit360::assembler
