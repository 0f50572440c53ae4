#include "assembler/macro/macro_table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assembler/os3/rules.hpp"
#include "assembler/source/later_instructions.hpp"
#include "assembler/source/left_out.hpp"
#include "assembler/source/source_text.hpp"
#include "assembler/source/spelling.hpp"
#include "assembler/syntax.hpp"

namespace jit360::assembler {
namespace {

using Kind = Operation::Kind;

/// Faults in a definition are shown where they are written, whoever is reading it.
Statement as_written(Statement statement, const Statement& user) {
    statement.number = user.number;
    return statement;
}

/// Says where the instruction belongs.
std::string lack_of(const InstructionInfo& row, const Model& model) {
    const std::string lack =
        fmt::format("model {} has no {} instruction", model.name, row.mnemonic);
    if (row.facility == Facility::assist) {
        return lack + ": the opcode is another's, so it needs the built-in macro of that name";
    }
    if (is_later(row.facility)) {
        return fmt::format("{}{}: it belongs to {}", lack,
                           &model == &system370 ? " outside the built-in supervisor" : "",
                           architecture_of(row.mnemonic));
    }
    std::string owners;
    for (const Model* other : all_models()) {
        if (other->has(row.facility)) owners.append(owners.empty() ? "" : ", ").append(other->name);
    }
    return fmt::format(
        "{}: it belongs to {}; choose one with --model, or if it is a macro, add "
        "its folder with -I",
        lack, owners);
}

std::size_t skip_comments(Body& body, std::size_t index) {
    while (body.at(index) != nullptr && body.at(index)->is_comment()) ++index;
    return index;
}

/// Whether the definition whose MACRO or PROC comes just before `next` has this name.
bool defines(Body& member, std::size_t next, std::string_view name) {
    const bool is_proc = member.at(next - 1)->meaning.kind == Kind::proc;
    for (; const Statement* heading = member.at(next = skip_comments(member, next)); ++next) {
        if (!is_proc) return equal_ignoring_case(heading->operation, name);
        if (heading->meaning.kind != Kind::name) break;
        if (equal_ignoring_case(heading->name, name)) return true;
    }
    return false;
}

}  // namespace

/// Programs that are older than an instruction, or for another system, can have a macro with its
/// name.
bool MacroTable::yields_to_macros(const Operation& operation, std::string_view name,
                                  const Statement& user) const {
    if (const InstructionInfo* row = operation.instruction) {
        return is_later(row->facility) || row->facility == Facility::late_370 ||
               !workspace_.options.model->has(row->facility);
    }
    if (operation.kind == Kind::none || operation.is_later_directive()) return true;
    return user.dialect == Dialect::os3 && operation.kind != Kind::macro_call && is_ibm_only(name);
}

Operation MacroTable::find(std::string_view name, const Statement& user) {
    const Operation known = workspace_.operations.find(name);
    if (!yields_to_macros(known, name, user)) return known;
    if (!is_symbol(name, workspace_.dialect) || !searched_.emplace(name, true).second) return known;
    library_.find_macro(name, [&](std::uint32_t file, bool is_certain) {
        return load(file, is_certain, name, user);
    });
    return workspace_.operations.find(name);
}

Operation MacroTable::meaning_of(const Statement& statement) {
    const std::string_view name = statement.operation;
    // OS/3 reads the definitions first, so OPSYM does not reach the instructions in them.
    if (workspace_.dialect == Dialect::os3 && statement.call != nullptr &&
        statement.meaning.kind == Kind::instruction &&
        !yields_to_macros(statement.meaning, name, statement)) {
        return statement.meaning;
    }
    const Operation operation = find(name, statement);
    const Model& model = *workspace_.options.model;
    const bool is_direct_control =
        equal_ignoring_case(name, "WRD") || equal_ignoring_case(name, "RDD");
    if (operation.kind == Kind::none && is_direct_control && model.has(Facility::later) &&
        workspace_.options.parameters.may_run_bare) {
        return {Kind::instruction, {}, 0, find_instruction(to_upper(name))};
    }
    if (operation.kind == Kind::none) reject(statement);
    if (const InstructionInfo* row = operation.instruction) {
        if (!is_available(*row, model)) throw Fault(name, lack_of(*row, model));
    } else if (!operation.is_later_directive() && yields_to_macros(operation, name, statement)) {
        throw Fault(name, fmt::format("OS/3 has no {} directive; for IBM's language use "
                                      "--dialect ibm",
                                      to_upper(name)));
    }
    return operation;
}

char MacroTable::operation_type(std::string_view name, const Statement& user) {
    const bool was_defined = workspace_.operations.find(name).kind == Kind::macro_call;
    // The name may be a variable's value, and the table keeps it.
    const Operation operation = find(workspace_.keep(std::string(name)), user);
    workspace_.charge(sizeof(std::string) + name.size());
    if (operation.kind == Kind::macro_call) return was_defined ? 'M' : 'S';
    if (operation.kind != Kind::instruction) return operation.kind == Kind::none ? 'U' : 'A';
    if (!is_available(*operation.instruction, *workspace_.options.model)) return 'U';
    return operation.mask ? 'E' : 'O';
}

void MacroTable::reject(const Statement& statement) const {
    const std::string_view name = statement.name;
    const std::string_view operation = statement.operation;
    if (name.starts_with("//") || name.starts_with("/*")) {
        throw Fault(name, "this is job control language, not an assembler statement");
    }
    if (operation.starts_with('*')) throw Fault(operation, "a comment's '*' must be in column 1");
    if (workspace_.options.model->has(Facility::z_architecture)) refuse_if_left_out(statement);
    const std::string_view second_word = statement.operands;
    if (statement.call == nullptr && name.empty() && is_symbol(operation) &&
        workspace_.operations.find(second_word).kind != Kind::none) {
        throw Fault(
            operation,
            fmt::format(
                "{} is taken as the operation; if it is a label for this {}, move it to column 1",
                cite(operation), to_upper(second_word)));
    }
    if (const std::string_view architecture = architecture_of(operation); !architecture.empty()) {
        throw Fault(operation,
                    fmt::format("{} is an instruction of {}, which model {} does not have",
                                to_upper(operation), architecture, workspace_.options.model->name));
    }
    const InstructionInfo* row = find_instruction(to_upper(operation));
    if (row != nullptr && !is_available(*row, *workspace_.options.model)) {
        throw Fault(operation, lack_of(*row, *workspace_.options.model));
    }
    if (workspace_.dialect == Dialect::ibm &&
        (equal_ignoring_case(operation, "PROC") || equal_ignoring_case(operation, "ENDO"))) {
        throw Fault(operation, fmt::format("{} is a directive of OS/3; use --dialect os3",
                                           to_upper(operation)));
    }
    if (statement.call == nullptr && workspace_.operations.find(name).kind != Kind::none) {
        const std::string cause =
            operation.empty() ? "no operation" : "unknown operation " + cite(operation);
        throw Fault(
            operation,
            fmt::format(
                "{}; if {} is meant as the operation, indent it, for a name begins in column 1",
                cause, cite(name)));
    }
    if (operation.empty()) {
        require_symbol(name, workspace_.dialect);
        throw Fault(name, "a name needs an operation after it, such as DS 0H");
    }
    const std::size_t foreign = operation.find(substitute);
    const std::string guess = did_you_mean(operation, [&](std::string_view other) {
        return workspace_.operations.find(other).kind != Kind::none;
    });
    throw Fault(&operation[foreign < operation.size() ? foreign : 0],
                fmt::format("unknown operation {}; if it is a macro, add its folder with -I{}",
                            cite(operation), guess));
}

/// A file that only happens to have the name, such as a program, is passed over.
bool MacroTable::load(std::uint32_t file, bool is_certain, std::string_view name,
                      const Statement& user) {
    SourceReader reader(workspace_, library_, file);
    Body member(reader);
    std::size_t next = skip_comments(member, 0);
    const Statement* header = member.at(next++);
    if (header == nullptr || !header->meaning.begins_definition()) return false;
    if (!is_certain && !defines(member, next, name)) return false;
    const Operation call = read_definition(member, next, user);
    workspace_.operations.define(name, call);
    for (const Parameter& other : (*this)[call].names) {
        if (workspace_.operations.find(other.name).kind == Kind::none) {
            workspace_.operations.define(other.name, call);
        }
    }
    return true;
}

void MacroTable::define(Body& source, std::size_t& next, const Statement& user) {
    const Operation call = read_definition(source, next, user);
    Macro& macro = (*this)[call];
    if (user.dialect == Dialect::os3 && user.call == nullptr) {
        os3::check_definition(macro, user.number, reporter_);
    }
    for (const Parameter& each : macro.names) enter(each.name, call, user);
    if (!macro.is_proc() && !macro.name.empty()) enter(macro.name, call, user);
}

void MacroTable::enter(std::string_view name, const Operation& call, const Statement& user) {
    const Operation known = workspace_.operations.find(name);
    if (user.dialect == Dialect::os3 && known.kind == Kind::macro_call) {
        reporter_.warning(user, user.operation,
                          fmt::format("OS/3 does not allow {} a second definition", cite(name)));
    } else if (user.dialect == Dialect::os3 && !yields_to_macros(known, name, user)) {
        waiting_[name] = {call, user};
        return;
    }
    workspace_.operations.define(name, call);
}

void MacroTable::read_heading(Macro& macro, Body& source, std::size_t& next,
                              const Statement& user) {
    const Statement& header = *source.at(next - 1);
    const Statement* heading = source.at(next = skip_comments(source, next));
    if (header.meaning.kind == Kind::proc) {
        reporter_.attempt(as_written(header, user), [&] { macro.read_proc(header); });
        if (heading == nullptr || heading->meaning.kind != Kind::name) {
            reporter_.error(as_written(header, user), header.operation,
                            "a NAME statement must follow PROC");
        }
        while (heading != nullptr && heading->meaning.kind == Kind::name) {
            reporter_.attempt(as_written(*heading, user), [&] { macro.read_name(*heading); });
            const std::size_t following = skip_comments(source, ++next);
            heading = source.at(following);
            if (heading != nullptr && heading->meaning.kind == Kind::name) next = following;
        }
    } else if (heading != nullptr && heading->meaning.kind == Kind::mend) {
        reporter_.error(as_written(*heading, user), heading->operation,
                        "a prototype statement must follow MACRO");
    } else if (heading != nullptr) {
        reporter_.attempt(as_written(*heading, user), [&] { macro.read_prototype(*heading); });
        ++next;
    }
}

Operation MacroTable::read_definition(Body& source, std::size_t& next, const Statement& user) {
    const Statement& header = *source.at(next - 1);
    const bool is_proc = header.meaning.kind == Kind::proc;
    Macro& macro = macros_.emplace_back();
    read_heading(macro, source, next, user);
    for (unsigned depth = 1; depth != 0; ++next) {
        if (source.at(next) == nullptr) {
            reporter_.error(as_written(header, user), header.operation,
                            is_proc ? "this PROC has no END" : "this macro definition has no MEND");
            break;
        }
        Statement model = *source.at(next);
        if (model.meaning.begins_definition()) ++depth;
        if (model.meaning.kind == Kind::mend && --depth == 0 && is_proc) {
            if (equal_ignoring_case(model.operation, "MEND")) {
                reporter_.error(as_written(model, user), model.operation,
                                "a definition that begins with PROC ends with END");
            }
            model.operation = "MEND";
        }
        workspace_.charge(sizeof(Statement));
        if (!model.lines.starts_with(".*")) macro.body.add(model);
    }
    return {Kind::macro_call, {}, static_cast<std::uint32_t>(macros_.size() - 1)};
}

void MacroTable::withdraw(const Statement& statement) {
    if (statement.call != nullptr) {
        throw Fault(statement.operation, "OPSYM cannot be used within a PROC or a macro");
    }
    if (!statement.has_name()) throw Fault(statement.operation, "OPSYM needs a name");
    if (workspace_.operations.find(statement.name).kind == Kind::none) {
        throw Fault(statement.name, fmt::format("{} is not an operation", cite(statement.name)));
    }
    const auto waiting = waiting_.extract(statement.name);
    workspace_.operations.define(statement.name, waiting ? waiting.mapped().call : Operation{});
}

void MacroTable::warn_of_waiting_macros() {
    for (const auto& [name, waiting] : waiting_) {
        reporter_.warning(waiting.header, waiting.header.operation,
                          fmt::format("{0} is an operation already, so this definition has no "
                                      "effect until {0} OPSYM withdraws it",
                                      to_upper(name)));
    }
}

void MacroTable::rename(const Statement& statement) {
    if (!statement.has_name()) throw Fault(statement.operation, "OPSYN needs a name");
    require_symbol(statement.name);
    Operation meaning;
    if (statement.has_operands()) {
        meaning = find(statement.operands, statement);
        if (meaning.kind == Kind::none) {
            throw Fault(statement.operands,
                        fmt::format("unknown operation {}", cite(statement.operands)));
        }
        searched_.emplace(statement.name, true);
    }
    workspace_.operations.define(statement.name, meaning);
}

}  // namespace jit360::assembler
