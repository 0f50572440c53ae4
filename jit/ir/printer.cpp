// The IR as text.
#include <fmt/core.h>

#include <string_view>

#include "jit/ir/ir.hpp"

namespace jit360::jit::ir {
namespace {

constexpr auto relation_names = std::to_array<std::string_view>({
    " never",
    "",
    " ==",
    " !=",
    " <u",
    " >=u",
    " >u",
    " <=u",
    " <s",
    " >=s",
    " >s",
    " <=s",
    " !&",
    " &",
});

std::string operand_text(const Region& region, Value value) {
    if (value == Value::none) return "";
    if (region[value].opcode == Opcode::constant) {
        return fmt::format(" {:#x}", region[value].immediate);
    }
    return fmt::format(" v{}", index(value));
}

std::string inst_text(const Region& region, const Inst& inst) {
    std::string text(info(inst.opcode).name);
    if (inst.width != 8) text += fmt::format(".{}", inst.width);
    text += relation_names[static_cast<std::size_t>(inst.relation)];
    for (const Value operand : inst.operands) text += operand_text(region, operand);
    if (inst.immediate != 0) text += fmt::format(" #{:#x}", inst.immediate);
    if (inst.extra != 0 || inst.opcode > Opcode::branch) text += fmt::format(" ({})", inst.extra);
    for (const Write& write : region.writes_of(inst)) {
        text += fmt::format(" [{}{} {:#x} ={}]", write.to_memory ? "memory" : "state",
                            operand_text(region, write.base), write.offset,
                            operand_text(region, write.value));
    }
    return text;
}

}  // namespace

std::string to_text(const Region& region, std::optional<std::uint32_t> origin) {
    std::string text;
    unsigned depth = 1;
    for (std::size_t at = 0; at < region.insts.size(); ++at) {
        const Inst& inst = region.insts[at];
        if (inst.opcode == Opcode::nop || inst.opcode == Opcode::constant) continue;
        if (origin && region.origin_at(at).number != *origin) continue;
        if (inst.opcode == Opcode::label) {
            text += fmt::format("block {}{}:\n", inst.extra,
                                inst.extra == region.entry_block ? " (entry)" : "");
            depth = 1;
            continue;
        }
        text += fmt::format("{:{}}{}{}\n", "", 2 * depth,
                            has_result(inst.opcode) ? fmt::format("v{} = ", at) : "",
                            inst_text(region, inst));
        if (inst.opcode == Opcode::branch) ++depth;
        if (ends_path(inst.opcode)) --depth;
    }
    return text;
}

}  // namespace jit360::jit::ir
