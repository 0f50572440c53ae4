// The system variables that the High Level Assembler added to Assembler XF's.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "assembler/macro/variables.hpp"

namespace jit360::assembler {

class LaterVariables {
public:
    LaterVariables(const Workspace& workspace, const Globals& globals)
        : workspace_(workspace), globals_(globals) {}

    /// As it is for the statement that is being assembled, until the next call. Null if the name is
    /// not one of them.
    Variable* find(std::string_view name, const Statement& statement, std::size_t next_number);

    /// For AREAD: hundredths of a second since midnight, or else HHMMSSTH.
    [[nodiscard]] std::string clock(bool is_binary) const;

    bool is_reentrant = false;       ///< &SYSOPT_RENT
    std::int32_t last_severity = 0;  ///< Of the MNOTEs in the macro that was called last
    std::int32_t highest_severity = 0;

private:
    [[nodiscard]] std::optional<std::string> text_of(std::string_view name,
                                                     const Statement& statement) const;

    const Workspace& workspace_;
    const Globals& globals_;
    NameMap<Variable> made_;
};

}  // namespace jit360::assembler
