#include "assembler/macro/variables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ctime>

#include "assembler/limits.hpp"
#include "assembler/source/source_text.hpp"

namespace jit360::assembler {
namespace {

using Kind = Operation::Kind;

Variable parameter(std::string value) {
    return {VariableType::parameter, false, {0, std::move(value)}};
}

std::tm calendar_time(std::optional<std::int64_t> chosen) {
    const std::time_t seconds = chosen ? *chosen : std::time(nullptr);
    std::tm time{};
    (chosen ? gmtime_r : localtime_r)(&seconds, &time);
    return time;
}

VariableType type_declared_by(Kind directive) {
    if (directive == Kind::gbla || directive == Kind::lcla) return VariableType::arithmetic;
    if (directive == Kind::gblb || directive == Kind::lclb) return VariableType::binary;
    if (directive == Kind::gbl || directive == Kind::lcl) return VariableType::general;
    return VariableType::character;
}

bool declares_array(const Statement& declaration, std::string_view name) {
    return std::ranges::any_of(split_list(declaration.operands), [&](std::string_view operand) {
        if (operand.starts_with('&')) operand.remove_prefix(1);
        return operand.ends_with(')') &&
               equal_ignoring_case(operand.substr(0, operand.find('(')), name);
    });
}

}  // namespace

Globals::Globals(const Options& options) : time(calendar_time(options.time)) {
    const int year = time.tm_year + 1900;
    const int month = time.tm_mon + 1;
    system["SYSDATE"] =
        parameter(fmt::format("{:02}/{:02}/{:02}", month, time.tm_mday, year % 100));
    system["SYSDATC"] = parameter(fmt::format("{:04}{:02}{:02}", year, month, time.tm_mday));
    system["SYSTIME"] = parameter(fmt::format("{:02}.{:02}", time.tm_hour, time.tm_min));
    system["SYSPARM"] = parameter(to_columns(options.sysparm));
    if (options.chosen_dialect() != Dialect::os3) return;
    system["SYSTIME"].scalar.text += fmt::format(".{:02}", time.tm_sec);
    system["SYSJDATE"] = parameter(
        fmt::format("{:02}{:02}{}{:03}", month, time.tm_mday, year % 10, time.tm_yday + 1));
    if (system["SYSPARM"].scalar.text.size() > limit::os3_set_length) {
        system["SYSPARM"] = parameter("");
    }
}

Variable* Variables::find(std::string_view name) {
    if (const auto local = locals_.find(name); local != locals_.end()) return &local->second;
    if (const auto global = shared_.find(name); global != shared_.end()) return global->second;
    if (const auto found = globals_.system.find(name); found != globals_.system.end()) {
        return &found->second;
    }
    const Statement* declaration = body_.find_declaration(name);
    if (declaration == nullptr) return globals_.find_later ? globals_.find_later(name) : nullptr;
    return &declare(name, declaration->meaning.kind, declares_array(*declaration, name));
}

Variable& Variables::declare(std::string_view name, Kind directive, bool is_array) {
    const bool is_global = directive < Kind::lcla;
    if (is_global ? locals_.contains(name) : shared_.contains(name)) {
        throw Fault(name,
                    fmt::format("&{} is already {} here", name, is_global ? "local" : "global"));
    }
    const VariableType type = type_declared_by(directive);
    NameMap<Variable>& home = is_global ? globals_.declared : locals_;
    Variable& variable = home.try_emplace(name, Variable{type, is_array}).first->second;
    if (variable.type != type || variable.is_array != is_array) {
        throw Fault(name,
                    fmt::format("&{} is already declared, as another kind of variable", name));
    }
    if (is_global) shared_.emplace(name, &variable);
    return variable;
}

void Variables::bind(std::string_view name, std::string value) {
    if (!name.empty()) locals_.insert_or_assign(name, parameter(std::move(value)));
}

void Variables::bind_operands(std::vector<std::string> operands, std::string_view name) {
    Variable& list = locals_[name] = {VariableType::operands, true};
    std::int32_t index = 0;
    for (std::string& operand : operands) list.elements[index++].text = std::move(operand);
}

}  // namespace jit360::assembler
