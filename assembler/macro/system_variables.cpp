#include "assembler/macro/system_variables.hpp"

#include <fmt/core.h>

#include <array>
#include <utility>

namespace jit360::assembler {
namespace {

constexpr auto fixed_variables = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"SYSASM", "HIGH LEVEL ASSEMBLER"},
    {"SYSVER", "1.6.0"},
    {"SYSTEM_ID", "JIT360"},
    {"SYSJOB", "(NOJOB)"},
    {"SYSSTEP", "(NOSTEP)"},
    {"SYSOPT_OPTABLE", "UNI"},
    {"SYSOPT_CURR_OPTABLE", "UNI"},
    {"SYSOPT_DBCS", "0"},
    {"SYSOPT_XOBJECT", "0"},
});

/// Whether it names the data set, member or volume of one of the assembler's files.
bool describes_a_data_set(std::string_view name) {
    const std::string_view file = name.substr(0, name.find('_')), part = name.substr(file.size());
    return (part == "_DSN" || part == "_MEMBER" || part == "_VOLUME") &&
           (file == "SYSIN" || file == "SYSLIB" || file == "SYSLIN" || file == "SYSPRINT" ||
            file == "SYSPUNCH" || file == "SYSTERM" || file == "SYSADATA");
}

/// Element 0 is the macro that is running, and the last is "OPEN CODE".
Variable macro_names(const Statement& statement) {
    Variable names{VariableType::operands, true};
    std::int32_t index = 0;
    for (const Statement* call = statement.call; call != nullptr; call = call->call)
        names.elements[index++].text = to_upper(call->operation);
    names.elements[index].text = "OPEN CODE";
    names.scalar.text = names.elements[0].text;
    return names;
}

}  // namespace

Variable* LaterVariables::find(std::string_view name, const Statement& statement,
                               std::size_t next_number) {
    if (workspace_.dialect != Dialect::ibm) return nullptr;
    const std::string upper = to_upper(name);
    Variable variable{VariableType::parameter};
    if (upper == "SYSMAC") {
        variable = macro_names(statement);
    } else if (upper == "SYSSTMT") {
        variable.scalar.text = fmt::format("{:08}", next_number);
    } else if (std::optional<std::string> text = text_of(upper, statement)) {
        variable.scalar.text = *std::move(text);
    } else {
        return nullptr;
    }
    variable.yields = true;
    return &(made_[name] = std::move(variable));
}

std::optional<std::string> LaterVariables::text_of(std::string_view name,
                                                   const Statement& statement) const {
    for (const auto& [each, text] : fixed_variables) {
        if (each == name) return std::string(text);
    }
    if (name == "SYSOPT_RENT") return is_reentrant ? "1" : "0";
    if (name == "SYSM_SEV") return fmt::format("{:03}", last_severity);
    if (name == "SYSM_HSEV") return fmt::format("{:03}", highest_severity);
    if (name == "SYSCLOCK") {
        const std::tm& time = globals_.time;
        return fmt::format("{:04}-{:02}-{:02} {:02}:{:02}:{:02}.000000", time.tm_year + 1900,
                           time.tm_mon + 1, time.tm_mday, time.tm_hour, time.tm_min, time.tm_sec);
    }
    if (name == "SYSSEQF") {
        const std::string_view lines = statement.outermost().lines;
        std::string card(lines.substr(0, lines.find('\n')));
        card.resize(80, ' ');
        return card.substr(72);
    }
    if (!describes_a_data_set(name)) return std::nullopt;
    if (name == "SYSIN_DSN") return workspace_.files[statement.outermost().file].name;
    return name == "SYSLIB_DSN" ? workspace_.files[statement.file].name : "";
}

std::string LaterVariables::clock(bool is_binary) const {
    const std::tm& time = globals_.time;
    if (!is_binary) return fmt::format("{:02}{:02}{:02}00", time.tm_hour, time.tm_min, time.tm_sec);
    return fmt::format("{:08}", 100 * (time.tm_sec + 60 * (time.tm_min + 60 * time.tm_hour)));
}

}  // namespace jit360::assembler
