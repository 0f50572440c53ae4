// The statements of conditional assembly: declarations, SETx, AIF, AGO, DO and ACTR.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "assembler/limits.hpp"
#include "assembler/macro/evaluator.hpp"

namespace jit360::assembler {

/// OS/3 gives up the macro, or the rest of open code, and goes on.
struct BranchesSpent : LimitReached {
    using LimitReached::LimitReached;
};

/// Open code, or one call of a macro, while it is being gone through.
class Activation {
public:
    Activation(Body& statements, const Statement* caller, Workspace& workspace, Globals& globals,
               Attributes& attributes, Reporter& reporter)
        : body(statements),
          call(caller),
          variables(globals, statements),
          workspace_(workspace),
          attributes_(attributes),
          reporter_(reporter),
          dialect_(dialect_of(statements, workspace)) {}

    /// Obeys a statement of conditional assembly that is not MACRO, PROC, MEND or MEXIT.
    void obey(const Statement& statement);

    /// Gives the text to the SETC symbol in the statement's name field, as AREAD does.
    void set_characters(const Statement& statement, std::string text);

    std::string substitute(std::string_view text) { return evaluator(text).substitute(); }

    [[nodiscard]] Dialect dialect() const { return dialect_; }

    Body& body;
    const Statement* call;  ///< Null for open code
    Variables variables;
    std::size_t next = 0;  ///< An index into `body`

private:
    /// A DO whose range is being generated. The bounds are indexes into `body`.
    struct Loop {
        std::size_t first;
        std::size_t last;
        std::int32_t count;
        std::int32_t pass = 1;
    };

    static Dialect dialect_of(Body& statements, const Workspace& workspace);
    Evaluator evaluator(std::string_view text) {
        return {text, workspace_, variables, attributes_, dialect_};
    }
    void declare(const Statement& statement);
    void set(const Statement& statement, VariableType type, Operation::Kind declaration,
             const std::optional<SetValue>& given = {});
    void branch_if(const Statement& statement);
    void go_to(const Statement& statement);
    void branch(std::string_view label);
    void spend_branch();
    void begin_range(const Statement& statement);
    void end_range(const Statement& statement);
    void enter_ranges();
    void set_counter(const Statement& statement, std::int32_t pass);

    Workspace& workspace_;
    Attributes& attributes_;
    Reporter& reporter_;
    Dialect dialect_;
    std::vector<Loop> loops_;
    std::int32_t branches_left_ = limit::branches;
};

}  // namespace jit360::assembler
