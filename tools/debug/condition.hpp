// The condition of a breakpoint.
#pragma once

#include <string>
#include <string_view>

#include "tools/debug/view.hpp"

namespace jit360::debug {

/// Comparisons joined by && and ||, such as "SUM > 1000 && R3 != 0". A register or a label stands
/// for what it holds, and a label's DC or DS says how to read that.
class Condition {
public:
    /// Throws Refusal unless it can be understood.
    Condition(std::string text, const View& view);

    [[nodiscard]] const std::string& text() const { return text_; }
    /// Throws Refusal if a field cannot be reached, or holds no number.
    [[nodiscard]] bool holds(const View& view) const;

private:
    std::string text_;
};

}  // namespace jit360::debug
