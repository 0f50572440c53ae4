#include "assembler/source/spelling.hpp"

#include <set>
#include <utility>

#include "assembler/source/scanner.hpp"

namespace jit360::assembler {

std::string did_you_mean(std::string_view name,
                         const std::function<bool(std::string_view)>& exists) {
    // Among shorter names, nearly everything is a slip away from something.
    constexpr std::size_t shortest = 3;
    constexpr std::string_view alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789$#@_";
    if (name.size() < shortest || !is_symbol(name)) return {};
    const std::string typed = to_upper(name);
    std::set<std::string> found;
    const auto consider = [&](const std::string& guess) {
        if (guess.size() >= shortest && guess != typed && exists(guess)) found.insert(guess);
    };
    for (std::size_t at = 0; at + 1 < typed.size(); ++at) {
        std::string swapped = typed;
        std::swap(swapped[at], swapped[at + 1]);
        consider(swapped);
    }
    const bool has_swap = !found.empty();
    for (std::size_t at = 0; at <= typed.size() && !has_swap; ++at) {
        consider(std::string(typed).erase(at, 1));
        for (const char c : alphabet) {
            consider(std::string(typed).insert(at, 1, c));
            consider(std::string(typed).replace(at, 1, 1, c));
        }
    }
    return found.size() == 1 ? "; did you mean '" + *found.begin() + "'?" : "";
}

}  // namespace jit360::assembler
