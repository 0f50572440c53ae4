// A map whose keys match in either case.
#pragma once

#include <string_view>
#include <unordered_map>

#include "assembler/source/scanner.hpp"

namespace jit360::assembler {

struct NameHash {
    std::size_t operator()(std::string_view name) const {
        std::size_t hash = 0;
        for (const char c : name) hash = hash * 131 + static_cast<unsigned char>(to_upper(c));
        return hash;
    }
};

struct NameEqual {
    bool operator()(std::string_view a, std::string_view b) const {
        return equal_ignoring_case(a, b);
    }
};

/// The text of a key must outlive the map.
template <typename T>
using NameMap = std::unordered_map<std::string_view, T, NameHash, NameEqual>;

}  // namespace jit360::assembler
