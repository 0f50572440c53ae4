#include "hosted/macro_library.hpp"

#include <string>
#include <vector>

#include "arch/isa/instruction_table.hpp"

namespace jit360::hosted {
namespace {

struct BuiltInMacro {
    std::string_view name;
    std::string_view text;
};

constexpr BuiltInMacro built_in_macros[]{
#include "macro_members.inc"
};

}  // namespace

std::optional<std::string_view> built_in_macro(std::string_view name) {
    for (const BuiltInMacro& member : built_in_macros) {
        if (member.name == name) return member.text;
    }
    return std::nullopt;
}

assembler::MacroLibrary built_in_library(const Model& model, assembler::Dialect dialect) {
    // The name of such a member's file has a prefix that its prototype lacks.
    std::vector<std::string> prefixes;
    if (dialect == assembler::Dialect::os3) prefixes.emplace_back("OS3_");
    if (is_opcode_taken(info(Op::XREAD), model)) prefixes.emplace_back("SYS80_");
    if (!model.has(info(Op::STCM).facility)) prefixes.emplace_back("S360_");
    return [prefixes](std::string_view name) {
        for (std::string member : prefixes) {
            if (const auto text = built_in_macro(member += name)) return text;
        }
        return built_in_macro(name);
    };
}

}  // namespace jit360::hosted
