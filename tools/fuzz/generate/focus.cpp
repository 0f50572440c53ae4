// What fuzz --only takes.
#include <fmt/format.h>

#include <stdexcept>

#include "support/strings.hpp"
#include "tools/bench/instruction_class.hpp"
#include "tools/fuzz/generate/recipe.hpp"

namespace jit360::fuzz {

std::vector<Op> find_instructions(std::string_view names, const Model& model) {
    std::vector<Op> found;
    const Model& widest = *hosted_variant(&model);
    for (std::size_t start = 0; start <= names.size();) {
        const std::string_view word = names.substr(start, names.find(',', start) - start);
        start += word.size() + 1;
        const std::string wanted = to_upper(word);
        const std::size_t before = found.size();
        for (const InstructionInfo& row : instruction_table()) {
            const std::string_view group =
                tools::instruction_class_names[static_cast<std::size_t>(tools::class_of(row))];
            if (widest.has(row.facility) && (row.mnemonic == wanted || to_upper(group) == wanted)) {
                found.push_back(row.op);
            }
        }
        if (found.size() != before) continue;
        throw std::invalid_argument(
            fmt::format("'{}' names no instruction of model {}; give a mnemonic, or one of {}",
                        word, model.name, fmt::join(tools::instruction_class_names, ", ")));
    }
    return found;
}

}  // namespace jit360::fuzz
