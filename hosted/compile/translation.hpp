// Runs a compiler, an assembler or a linkage editor from a library, on a machine of its own.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hosted/compile/listing.hpp"
#include "hosted/link/load_module.hpp"
#include "hosted/supervisor.hpp"

namespace jit360::hosted {

/// By the name of its load module.
std::optional<Translator> find_translator(std::string_view program);

/// Where the first program of a step is loaded, clear of the control blocks.
constexpr Address step_origin(0x10000);

/// Throws std::runtime_error if it is damaged, or marked as not executable.
Program load_step_program(const std::string& name, const FoundMember& found);

struct Translation {
    Completion completion;
    std::string listing;   ///< In UTF-8, as it would be printed
    std::string messages;  ///< Each a line of the form "file:line: error: text"
    std::vector<SectionSource> sources{};

    [[nodiscard]] bool has_failed() const;
};

/// What the options send to the printer goes to the listing. `source` is what SYSIN holds, as far
/// as that is known, and `place` is for the messages that have no line.
Translation translate(Translator translator, const Program& program, Options options,
                      Configuration machine, const assembler::SourceFile& source,
                      const std::string& place);

}  // namespace jit360::hosted
