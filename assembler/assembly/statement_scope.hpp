// What the operands of one statement mean in the second pass.
#pragma once

#include <string>

#include "assembler/assembly/program.hpp"

namespace jit360::assembler {

class StatementScope final : public Scope {
public:
    StatementScope(Program& program, const Statement& statement, const Placement& placement,
                   Reporter& reporter)
        : Scope(program.code_page, program.dialect),
          program_(program),
          statement_(statement),
          placement_(placement),
          reporter_(reporter),
          location_(placement.location) {}

    Value symbol(std::string_view name) override;
    Value location_counter() override;
    Value literal(Scanner& scanner) override;
    [[nodiscard]] std::int32_t origin_of(const Value& value) const override {
        return program_.assembled(value) - value.number;
    }

    /// In an address constant, the location counter is that of the constant itself.
    void set_location(Location location) { location_ = location; }

    [[nodiscard]] const Program& program() const { return program_; }
    [[nodiscard]] const Statement& statement() const { return statement_; }
    [[nodiscard]] const Placement& placement() const { return placement_; }
    void warn(Place at, const std::string& message) const {
        reporter_.warning(statement_, at, message);
    }
    template <typename Action>
    bool attempt(Action action) const {
        return reporter_.attempt(statement_, action);
    }

private:
    Program& program_;
    const Statement& statement_;
    const Placement& placement_;
    Reporter& reporter_;
    std::optional<Location> location_;
};

}  // namespace jit360::assembler
