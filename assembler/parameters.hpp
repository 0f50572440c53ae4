// The choices that a job makes, as those of OS/3 do with // PARAM. They serve either dialect.
#pragma once

#include <string>
#include <vector>

namespace jit360::assembler {

/// Libraries to search, in order. Each is a folder of that name beside the source or in an include
/// folder. An empty name is the system's library: those folders themselves, and the built-in one.
using Libraries = std::vector<std::string>;

struct ListingOptions {
    bool is_suppressed = false;
    bool has_cross_reference = true;
    bool has_unreferenced_symbols = true;
    bool has_diagnostics = true;
    bool has_macro_steps = false;  ///< Each statement of a macro as written, as it is gone through
};

struct Parameters {
    /// If there is one, this member is assembled, and the source is a deck of corrections to it.
    std::string module;
    std::string module_library;
    Libraries copy_libraries{""};
    Libraries macro_libraries{""};
    ListingOptions listing;
    bool makes_module = true;
    /// Makes an error of each storage or branch operand that has neither base nor index.
    bool flags_absolute_addresses = false;
    /// Assembles as ASSIST does where that differs, and warns of what ASSIST would refuse.
    bool follows_assist = false;
    /// The module may be for the bare machine, so WRD and RDD assemble even where the supervisor's
    /// model has given their opcodes to later instructions.
    bool may_run_bare = false;
};

}  // namespace jit360::assembler
