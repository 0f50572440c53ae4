// What one decimal instruction was seen to have in one of its fields.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "tools/check/decimal_step.hpp"

namespace jit360::profile {

struct FieldUse {
    enum class Verdict : std::uint8_t { fits, oversized, nearly_full, full, overflowed };

    std::string_view role;  ///< Such as "source" or "product"
    std::string name;
    std::uint32_t length = 0;  ///< In bytes: the greatest, if EX varies it
    unsigned capacity = 0;     ///< The most digits that the instruction allows there
    unsigned most_digits = 0;
    std::uint16_t sign_codes = 0;    ///< Bit N stands for code N
    bool is_computed = false;        ///< By arithmetic, so that it may one day be longer
    bool is_of_free_length = false;  ///< Nothing but its own value asks for its length
    bool has_overflowed = false;

    /// Such as "CD".
    [[nodiscard]] std::string signs() const;
    [[nodiscard]] Verdict verdict() const;
    /// The verdict in a few words, or nothing if the field simply fits.
    [[nodiscard]] std::string remark() const;
};

std::string_view name(FieldUse::Verdict verdict);

enum class Moment : std::uint8_t { before, after };

/// Adds what the fields hold now to `uses`, which is empty or came from the same operation.
void note_fields(std::vector<FieldUse>& uses, const tools::DecimalStep& step, Moment moment,
                 const Cpu& cpu, const hosted::SourceMap& map);

}  // namespace jit360::profile
