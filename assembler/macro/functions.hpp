// The High Level Assembler's built-in functions, such as UPPER and C2X.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "assembler/macro/attributes.hpp"

namespace jit360::assembler {

/// What a function is applied to. It uses the members that its signature says.
struct FunctionCall {
    std::int32_t number = 0;
    std::string text{};
    std::string other_text{};  ///< The second argument of FIND and INDEX
    CodePage code_page = CodePage::cp037;
    Attributes* attributes = nullptr;
    Place at = nullptr;
};

/// Has one of `number` and `text`. They throw a Fault for an argument that they cannot take.
struct BuiltInFunction {
    enum class Takes : std::uint8_t { number, text, two_texts };

    std::string_view name;
    Takes takes;
    std::int32_t (*number)(const FunctionCall&) = nullptr;
    std::string (*text)(const FunctionCall&) = nullptr;
    bool is_prefix = false;  ///< Whether it can be written as in (UPPER 'text')
};

/// The name can be in either case. Null if there is none.
const BuiltInFunction* find_function(std::string_view name);

}  // namespace jit360::assembler
