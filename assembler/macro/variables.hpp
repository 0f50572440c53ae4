// Variable symbols: SET symbols, macro parameters and system variables.
#pragma once

#include <cstdint>
#include <ctime>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "assembler/macro/body.hpp"

namespace jit360::assembler {

enum class VariableType : std::uint8_t {
    arithmetic,
    binary,
    character,
    general,    ///< OS/3's, which holds a number or characters
    parameter,  ///< Or a system variable. It cannot be set, and a subscript selects from a sublist.
    operands,   ///< &SYSLIST, or the positional parameter of a PROC
};

/// Only the member that suits the variable's type is used.
struct SetValue {
    std::int32_t number = 0;
    std::string text;
    bool is_number = false;  ///< Which of them a general variable holds
};

struct Variable {
    VariableType type = VariableType::arithmetic;
    bool is_array = false;
    SetValue scalar{};
    std::map<std::int32_t, SetValue> elements{};  ///< Those that have been set
    bool yields = false;  ///< A later system variable, which a SETx statement may take the name of

    [[nodiscard]] bool holds_number() const { return type < VariableType::character; }
};

/// The variables of the whole assembly.
struct Globals {
    /// Makes &SYSPARM, and the dates and the time.
    explicit Globals(const Options& options);

    std::tm time;  ///< At which the assembly began
    NameMap<Variable> declared;
    NameMap<Variable> system;
    /// Gives the system variables that Assembler XF lacks, or null. A program may have SET symbols
    /// of its own with their names, so they are sought last.
    std::function<Variable*(std::string_view name)> find_later;
};

/// The variables that open code, or one call of a macro, can see. Names have no ampersand.
class Variables {
public:
    Variables(Globals& globals, const Body& body) : globals_(globals), body_(body) {}

    /// Null if there is none. A declaration counts even if a branch went round it.
    Variable* find(std::string_view name);

    /// Declares as the directive of this kind does. Doing so again changes nothing.
    Variable& declare(std::string_view name, Operation::Kind directive, bool is_array);

    void bind(std::string_view name, std::string value);
    /// Makes an array of the positional operands, from number 0.
    void bind_operands(std::vector<std::string> operands, std::string_view name = "SYSLIST");

private:
    Globals& globals_;
    const Body& body_;
    NameMap<Variable> locals_;
    NameMap<Variable*> shared_;
};

}  // namespace jit360::assembler
