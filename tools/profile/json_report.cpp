// A profile for scripts.
#include <cmath>
#include <nlohmann/json.hpp>

#include "tools/profile/findings.hpp"

namespace jit360::profile {
namespace {

using Json = nlohmann::ordered_json;

Json json_of(const Line& line) {
    Json fields = Json::array();
    for (const auto& [op, uses] : line.decimals) {
        for (const FieldUse& use : uses) {
            fields.push_back({{"mnemonic", info(op).mnemonic},
                              {"role", use.role},
                              {"name", use.name},
                              {"length", use.length},
                              {"capacity", use.capacity},
                              {"most_digits", use.most_digits},
                              {"signs", use.signs()},
                              {"verdict", name(use.verdict())}});
        }
    }
    return {{"file", line.file},
            {"line", line.number},
            {"share", line.cost.share},
            {"native_share", line.cost.native_share},
            {"instructions", std::llround(line.cost.instructions)},
            {"address", line.address.value()},
            {"text", line.text},
            {"decimal_fields", fields}};
}

Json json_of(const Routine& routine, const Findings& findings) {
    Json callees = Json::array();
    for (const auto& [callee, count] : routine.callees) {
        callees.push_back(
            {{"name", findings.routines[callee].name}, {"calls", std::llround(count)}});
    }
    return {{"name", routine.name},
            {"address", routine.entry.value()},
            {"share", routine.own.share},
            {"total_share", routine.total_share},
            {"instructions", std::llround(routine.own.instructions)},
            {"calls", std::llround(routine.calls)},
            {"callees", callees}};
}

Json json_of(const std::vector<tools::InstructionMix::Share>& shares) {
    Json object = Json::object();
    for (const auto& [name, fraction] : shares) object[std::string(name)] = fraction;
    return object;
}

}  // namespace

std::string to_json(const Findings& findings) {
    Json lines = Json::array();
    for (const Line& line : findings.lines) lines.push_back(json_of(line));
    Json routines = Json::array();
    for (const Routine* routine : findings.routines_by_cost()) {
        routines.push_back(json_of(*routine, findings));
    }
    const Json json{{"files", findings.files},
                    {"engine", findings.engine},
                    {"instructions", findings.instructions},
                    {"exact", findings.is_exact},
                    {"cpu_seconds", findings.timing.seconds},
                    {"sampled_cpu_seconds", findings.timing.sampled_seconds},
                    {"samples", findings.samples},
                    {"share_elsewhere", findings.share_elsewhere},
                    {"notes", findings.notes()},
                    {"lines", lines},
                    {"routines", routines},
                    {"mix",
                     {{"classes", json_of(findings.mix.classes)},
                      {"mnemonics", json_of(findings.mix.mnemonics)}}}};
    return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace jit360::profile
