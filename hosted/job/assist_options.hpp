// The options of an ASSIST job, from its EXEC statement and its $JOB card.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace jit360::hosted {

/// A limit applies only if the job gives it. Options about the listing, the dump, pages and
/// ASSIST's own storage have no effect.
struct AssistOptions {
    bool checks_alignment = true;               ///< ALGN
    bool has_punch = true;                      ///< PUNCH; otherwise cards are printed
    std::optional<std::uint64_t> instructions;  ///< I=
    std::optional<std::uint64_t> records;       ///< The least of R= and RX=
    std::uint64_t records_for_dump = 25;        ///< RD=, which the program cannot use
    std::optional<double> seconds;              ///< The least of T= and TX=

    /// Takes a list with commas, in upper case. It passes over what it does not know, as the first
    /// item may be an account number.
    void read(std::string_view list);
};

}  // namespace jit360::hosted
