// Which statement left a register or a field as it is.
#include <fmt/core.h>

#include <algorithm>

#include "hosted/report/scene.hpp"

namespace jit360::hosted {
namespace {

/// A wrong base takes effect soon. One further back is more likely meant.
constexpr std::size_t steps_searched_for_base = 16;

bool explain_base(Findings& findings, const Scene& scene, std::size_t index,
                  const NamedOperand& operand) {
    const History::Step& step = scene.history.steps[index];
    const Register base = operand.field.base;
    if (!operand.is_implicit || base.is_zero()) return false;
    const std::uint32_t held = step.bases[operand.field_at / 4];
    const Address reached = Address(held) + operand.field.displacement;

    std::string promise = "an address in the program";
    const std::optional<Address> intended = intended_address(operand, scene.map, step.address);
    if (intended) {
        if (*intended == reached) return false;
        promise = fmt::format("{:06X}", (*intended - operand.field.displacement).value());
    } else if (!operand.name.starts_with('=') ||
               scene.map.program().section_at(reached) != nullptr) {
        return false;
    }
    findings.push_back(
        fmt::format("At {}, base register {} held {:08X}, but its USING says that it holds {}.",
                    scene.cite(index), base.number(), held, promise));
    trace_register(findings, scene, base, index);
    const std::optional<std::size_t> change = scene.history.last_change(base, index);
    if (change && intended && reached - *intended == 2 &&
        is(scene.history.steps[*change].instruction, Op::BALR)) {
        findings.push_back(
            fmt::format("USING *,{} belongs after that BALR, not before it.", base.number()));
    } else if (!change && scene.history.is_whole_run) {
        findings.push_back(fmt::format(
            "USING loads nothing: put BALR {0},0 just before USING *,{0}.", base.number()));
    } else {
        findings.emplace_back(
            "A base register must hold the address in its USING for as long as that is in effect.");
    }
    return true;
}

}  // namespace

void trace_register(Findings& findings, const Scene& scene, Register r, std::size_t end) {
    if (const auto step = scene.history.last_change(r, end)) {
        findings.push_back(
            fmt::format("Register {} was last changed at {}.", r.number(), scene.cite(*step)));
    } else if (scene.history.is_whole_run) {
        findings.push_back(
            fmt::format("Register {} has not changed since the program began.", r.number()));
    }
}

const RecordRead* record_holding(const Scene& scene, Extent field) {
    const History::Store* store = scene.history.last_store(field, scene.earlier());
    for (auto record = scene.records.rbegin(); record != scene.records.rend(); ++record) {
        if (!record->area.overlaps(field)) continue;
        // A service stores on behalf of an SVC, or of one of ASSIST's instructions.
        const Instruction* writer =
            store != nullptr ? &scene.history.steps[store->step].instruction : nullptr;
        return writer == nullptr || is(*writer, Op::SVC) || is(*writer, Op::XREAD) ? &*record
                                                                                   : nullptr;
    }
    return nullptr;
}

std::string cite_record(const Scene& scene, const RecordRead& record) {
    return fmt::format("record {} of {}, read at {}", record.number, record.file,
                       scene.map.cite(record.request));
}

void trace_field(Findings& findings, const Scene& scene, Extent field) {
    if (const RecordRead* record = record_holding(scene, field)) {
        const std::uint32_t first = std::max(field.start, record->area.start) - record->area.start;
        findings.push_back(
            fmt::format("It begins at byte {} of {}.", first + 1, cite_record(scene, *record)));
        return;
    }
    if (const History::Store* store = scene.history.last_store(field, scene.earlier())) {
        findings.push_back(fmt::format("It was last stored into at {}.", scene.cite(store->step)));
        const std::string first = scene.map.name_of(store->extent.start);
        if (store->extent.start < field.start && !first.empty()) {
            findings.push_back(fmt::format("That store began at {}, and was {} bytes long.", first,
                                           store->extent.length));
        }
        return;
    }
    const std::optional<SourceStatement> statement = scene.map.statement_at(field.start);
    if (!statement || !scene.history.is_whole_run) return;
    if (statement->operation == "DS") {
        findings.push_back(fmt::format("It was never given a value: {} only reserves storage.",
                                       scene.map.cite(field.start)));
    } else if (statement->operation == "DC") {
        findings.push_back(fmt::format("It is as {} assembled it.", scene.map.cite(field.start)));
    }
}

bool explain_wrong_base(Findings& findings, const Scene& scene) {
    const std::vector<History::Step>& steps = scene.history.steps;
    const std::size_t first = steps.size() - std::min(steps.size(), steps_searched_for_base);
    for (std::size_t index = steps.size(); index-- > first;) {
        for (const NamedOperand& operand :
             operands_of(scene.cpu, scene.map, steps[index].address, steps[index].instruction)) {
            if (explain_base(findings, scene, index, operand)) return true;
        }
    }
    return false;
}

}  // namespace jit360::hosted
