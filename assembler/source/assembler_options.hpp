// The options of *PROCESS and ACONTROL.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace jit360::assembler {

/// Such as NORENT or SYSPARM(TEXT).
struct AssemblerOption {
    std::string_view text;
    std::string name;  ///< In upper case, without NO
    bool is_on = true;
    std::string_view value{};

    /// Whether the High Level Assembler has it. Most concern its listing and its warnings, and
    /// change nothing here.
    [[nodiscard]] bool is_known() const;
};

/// The options in OVERRIDE(...) count like the rest.
std::vector<AssemblerOption> read_options(std::string_view list);

}  // namespace jit360::assembler
