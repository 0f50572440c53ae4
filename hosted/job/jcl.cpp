#include "hosted/job/jcl.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <span>

#include "assembler/source/source_text.hpp"
#include "hosted/data/codec.hpp"
#include "hosted/job/job_deck.hpp"
#include "support/strings.hpp"

namespace jit360::hosted {
namespace {

using JclStatements = std::vector<DataDefinition>;
using JclSymbols = std::map<std::string, std::string, std::less<>>;

bool is_blank_card(std::string_view line) {
    return line.substr(0, 72).find_first_not_of(' ') == std::string_view::npos;
}

std::string_view keyword_of(std::string_view operand) {
    const std::size_t end = operand.find_first_of("=('");
    return end != std::string_view::npos && operand[end] == '=' ? operand.substr(0, end) : "";
}

void take_in_stream_data(Deck& deck, DataDefinition& dd) {
    const std::optional<std::string_view> given = dd.statement.value("DLM");
    const std::string delimiter = unwrap(given.value_or("/*"));
    const Cards cards =
        deck.take_until(delimiter, given || dd.statement.has("DATA") ? delimiter : "//");
    if (!deck.at_end() && deck.peek().starts_with(delimiter)) deck.take();
    dd.data = deck.data(dd.statement.name, cards);
    dd.source = deck.source(cards);
}

/// A null statement has no operation.
JclStatements read_statements(const assembler::SourceFile& file) {
    JclStatements statements;
    for (Deck deck(file); !deck.at_end();) {
        const std::string_view line = deck.peek();
        const std::string place = fmt::format("{}:{}", file.name, deck.next_line_number());
        if (line.starts_with("//*") || line.starts_with("/*") || is_blank_card(line)) {
            deck.take();
        } else if (!line.starts_with("//")) {
            // Cards with no DD statement before them are SYSIN.
            take_in_stream_data(
                deck, statements.emplace_back(DataDefinition{{"SYSIN", "DD", {"*"}}, place}));
        } else {
            DataDefinition& next =
                statements.emplace_back(DataDefinition{deck.take_statement(), place});
            deck.skip_continued_remarks();
            const JclStatement& statement = next.statement;
            if (statement.operation == "DD" && (statement.has("*") || statement.has("DATA"))) {
                take_in_stream_data(deck, next);
            }
        }
    }
    return statements;
}

/// A name that has no value stays, as that of a temporary data set.
void substitute_symbols(JclStatement& statement, const JclSymbols& symbols) {
    constexpr std::string_view letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789@#$";
    const std::string text = joined(statement.operands, ",");
    std::string result;
    for (std::size_t at = 0; at < text.size();) {
        const std::size_t end = std::min(text.find_first_not_of(letters, at + 1), text.size());
        const auto found =
            text[at] == '&' ? symbols.find(text.substr(at + 1, end - at - 1)) : symbols.end();
        if (found != symbols.end()) {
            result += found->second;
            at = text.compare(end, 1, ".") == 0 ? end + 1 : end;
        } else {
            const std::size_t length = text.compare(at, 2, "&&") == 0 ? 2 : 1;
            result.append(text, at, length);
            at += length;
        }
    }
    statement.operands = split_operands(result);
}

void define_symbols(JclSymbols& symbols, const JclStatement& statement) {
    for (const std::string& operand : statement.operands) {
        const std::string_view keyword = keyword_of(operand);
        if (keyword.empty()) continue;
        const std::string value = operand.substr(keyword.size() + 1);
        symbols[std::string(keyword)] = value.starts_with('\'') ? unwrap(value) : value;
    }
}

/// Of the operands that say where the data is, the overriding statement's replace all the others.
void override_definition(DataDefinition& old, const DataDefinition& given) {
    const auto locates = [](std::string_view operand) {
        const std::string_view keyword = keyword_of(operand);
        return (keyword.empty() && !operand.empty()) || keyword == "DSN" || keyword == "DSNAME" ||
               keyword == "SYSOUT" || keyword == "DDNAME";
    };
    const bool relocates = std::ranges::any_of(given.statement.operands, locates);
    std::vector<std::string> operands = given.statement.operands;
    for (const std::string& operand : old.statement.operands) {
        const std::string_view keyword = keyword_of(operand);
        if (relocates && locates(operand)) continue;
        const auto same = std::ranges::find(operands, keyword, keyword_of);
        if (keyword.empty() || same == operands.end()) {
            operands.push_back(operand);
        } else if (keyword == "DCB") {  // A later subparameter wins
            *same = fmt::format("DCB=({},{})", unwrap(operand.substr(4)), unwrap(same->substr(4)));
        }
    }
    std::erase_if(operands, [](const std::string& operand) {
        return keyword_of(operand).size() + 1 == operand.size() && operand.ends_with('=');
    });
    if (relocates) old = given;
    old.statement.operands = std::move(operands);
}

/// DDNAME=X stands for the later statement X. Without one it is DUMMY, except that the card reader
/// is still there to be read.
void resolve_ddnames(JobStep& step) {
    for (std::size_t index = 0; index < step.files.size(); ++index) {
        for (std::size_t part = 0; part < step.files[index].parts.size(); ++part) {
            const auto name = step.files[index].parts[part].statement.value("DDNAME");
            if (!name) continue;
            const auto later = std::ranges::find(step.files.begin() + static_cast<long>(index) + 1,
                                                 step.files.end(), *name, &Concatenation::name);
            if (later == step.files.end()) continue;
            const std::vector<DataDefinition> definitions = std::move(later->parts);
            step.files.erase(later);
            std::vector<DataDefinition>& parts = step.files[index].parts;
            parts.insert(parts.erase(parts.begin() + static_cast<long>(part)), definitions.begin(),
                         definitions.end());
        }
    }
}

class JclReader {
public:
    JclReader(const Libraries& libraries, CodePage page) : libraries_(libraries), page_(page) {}

    std::vector<JobPlan> read(const assembler::SourceFile& file) {
        const JclStatements statements = read_statements(file);
        std::vector<JobPlan> jobs;
        for (std::span<const DataDefinition> rest = statements; !rest.empty();) {
            const auto end = std::ranges::find_if(rest.subspan(1), [](const DataDefinition& next) {
                return next.statement.operation == "JOB";
            });
            std::span<const DataDefinition> own(rest.begin(), end);
            rest = {end, rest.end()};
            own = {own.begin(), std::ranges::find_if(own, [](const DataDefinition& next) {
                       return next.statement.operation.empty() && next.statement.name.empty();
                   })};
            if (!own.empty()) jobs.push_back(read_job(own));
        }
        if (jobs.empty()) reject_statement(file.name, "the deck has no job");
        return jobs;
    }

private:
    JobPlan read_job(std::span<const DataDefinition> statements) {
        JobPlan job{"JOB"};
        const std::string place = statements.front().place;
        if (const JclStatement& card = statements.front().statement; card.operation == "JOB") {
            job = {card.name, std::string(card.value("COND").value_or(""))};
            statements = statements.subspan(1);
        }
        in_stream_.clear();
        expand(statements, {}, job, 0);
        if (job.steps.empty()) reject_statement(place, "the job has no EXEC statement");
        for (JobStep& step : job.steps) resolve_ddnames(step);
        return job;
    }

    /// Adds the steps of a job or of a procedure.
    void expand(std::span<const DataDefinition> statements, JclSymbols symbols, JobPlan& job,
                unsigned depth) {
        Target target;
        for (auto next = statements.begin(); next != statements.end(); ++next) {
            DataDefinition item = *next;
            substitute_symbols(item.statement, symbols);
            const std::string& operation = item.statement.operation;
            if (operation == "EXEC") {
                target = {job.steps.size(), job.steps.size(), !item.statement.value("PGM")};
                execute(item, symbols, job, depth);
            } else if (operation == "DD") {
                define(item, job, target);
            } else if (operation == "SET") {
                define_symbols(symbols, item.statement);
            } else if (operation == "PROC") {
                const auto end =
                    std::find_if(next, statements.end(), [](const DataDefinition& other) {
                        return other.statement.operation == "PEND";
                    });
                if (end == statements.end()) reject_statement(item.place, "this PROC has no PEND");
                in_stream_[item.statement.name].assign(next, end);
                next = end;
            } else if (operation != "OUTPUT" && operation != "JCLLIB" && operation != "PEND" &&
                       !operation.empty()) {
                reject_statement(item.place,
                                 fmt::format("{} is not JOB, EXEC, DD, PROC, PEND or SET",
                                             assembler::cite(operation)));
            }
        }
    }

    void execute(const DataDefinition& item, const JclSymbols& outer, JobPlan& job,
                 unsigned depth) {
        constexpr unsigned deepest_procedure = 15;
        constexpr std::size_t most_steps = 255;
        const JclStatement& exec = item.statement;
        const std::size_t first = job.steps.size();
        if (first == most_steps) reject_statement(item.place, "the job has more than 255 steps");
        if (const auto program = exec.value("PGM")) {
            job.steps.push_back({exec.name, {}, item.place, std::string(*program)});
            return apply_overrides(item, std::span(job.steps).subspan(first));
        }
        if (depth == deepest_procedure)
            reject_statement(item.place, "procedures are nested 15 deep");
        const std::string name(exec.value("PROC").value_or(exec.operands.front()));
        JclStatements body = find_procedure(name, item.place);
        JclSymbols symbols = outer;
        if (!body.empty() && body.front().statement.operation == "PROC") {
            define_symbols(symbols, body.front().statement);
            body.erase(body.begin());
        }
        define_symbols(symbols, exec);
        expand(body, symbols, job, depth + 1);
        if (job.steps.size() == first)
            reject_statement(item.place, fmt::format("the procedure {} has no steps", name));
        for (JobStep& step : std::span(job.steps).subspan(first)) step.caller = exec.name;
        apply_overrides(item, std::span(job.steps).subspan(first));
    }

    /// PARM alone is for the first step, and takes that of the others away.
    static void apply_overrides(const DataDefinition& item, std::span<JobStep> steps) {
        const JclStatement& exec = item.statement;
        for (JobStep& step : steps) {
            if (const auto parm = exec.value("PARM"))
                step.parm = &step == steps.data() ? parm_text(*parm) : "";
            if (const auto parm = exec.value("PARM." + step.name)) step.parm = parm_text(*parm);
            step.cond =
                exec.value("COND." + step.name).value_or(exec.value("COND").value_or(step.cond));
        }
        for (const std::string& operand : exec.operands) {
            const std::string_view keyword = keyword_of(operand);
            if (keyword.starts_with("PARM.") || keyword.starts_with("COND."))
                find_step(steps, keyword.substr(5), item.place);
        }
    }

    static std::string parm_text(std::string_view value) {
        if (!value.starts_with('(')) return to_utf8(unwrap(value));
        std::vector<std::string> items = split_operands(unwrap(value));
        for (std::string& item : items) item = item.starts_with('\'') ? unwrap(item) : item;
        return to_utf8(joined(items, ","));
    }

    static std::size_t find_step(std::span<JobStep> steps, std::string_view name,
                                 const std::string& place) {
        const auto found = std::ranges::find(steps, name, &JobStep::name);
        if (found != steps.end()) return static_cast<std::size_t>(found - steps.begin());
        std::vector<std::string> names;
        for (const JobStep& step : steps) names.push_back(step.name);
        reject_statement(
            place, fmt::format("the procedure has no step {}, only {}", name, joined(names, ", ")));
    }

    /// Where the DD statements behind an EXEC go.
    struct Target {
        std::optional<std::size_t> first_step{};
        std::size_t step = 0;
        bool overrides = false;
        std::optional<std::size_t> file{};
        std::size_t part = 0;
    };

    static void define(const DataDefinition& item, JobPlan& job, Target& target) {
        const std::string& name = item.statement.name;
        if (!target.first_step) {
            if (name == "JOBLIB") job.joblib = {name, {}};
            if (job.joblib && (name == "JOBLIB" || name.empty()))
                return job.joblib->parts.push_back(item);
            if (name == "JOBCAT" || name == "SYSCHK") return;
            reject_statement(item.place, "this DD statement, or this data, comes before any EXEC");
        }
        const std::size_t dot = name.find('.');
        if (dot != std::string::npos && target.overrides) {
            target.step =
                *target.first_step + find_step(std::span(job.steps).subspan(*target.first_step),
                                               name.substr(0, dot), item.place);
        }
        std::vector<Concatenation>& files = job.steps[target.step].files;
        if (!name.empty()) {
            const auto found = std::ranges::find(files, name.substr(dot + 1), &Concatenation::name);
            target.file =
                target.overrides ? static_cast<std::size_t>(found - files.begin()) : files.size();
            target.part = 0;
            if (target.file == files.size()) files.push_back({name.substr(dot + 1), {}});
        }
        if (!target.file) reject_statement(item.place, "this DD statement has no name");
        std::vector<DataDefinition>& parts = files[*target.file].parts;
        if (target.part < parts.size()) {
            override_definition(parts[target.part], item);
        } else {
            parts.push_back(item);
        }
        ++target.part;
    }

    /// What goes wrong in a built-in procedure is blamed on the statement that calls it.
    JclStatements find_procedure(const std::string& name, const std::string& place) {
        if (const auto own = in_stream_.find(name); own != in_stream_.end()) return own->second;
        const std::shared_ptr<StoredDataSet> proclib = libraries_.find_similar("PROCLIB");
        FoundMember found = proclib ? find_member({proclib}, name) : FoundMember{};
        if (const std::optional<std::string> text =
                found ? std::nullopt : built_in_procedure(name)) {
            JclStatements statements = read_statements(assembler::decode_source(name, *text));
            for (DataDefinition& statement : statements) statement.place = place;
            return statements;
        }
        if (!found) found = find_member(libraries_.card_libraries(), name);
        if (!found) {
            reject_statement(
                place,
                fmt::format("there is no procedure {}: put it in the deck, between PROC and PEND, "
                            "or name its library with --library",
                            assembler::cite(name)));
        }
        std::string text;
        const Codec codec(page_);
        for (const Record& card : records_of(*found.library, found.member))
            text += codec.print(card) + '\n';
        return read_statements(
            assembler::decode_source(fmt::format("{}({})", found.library->name, name), text));
    }

    const Libraries& libraries_;
    CodePage page_;
    std::map<std::string, JclStatements> in_stream_;
};

}  // namespace

std::string JobStep::title() const {
    if (name.empty() && caller.empty()) return program;
    return caller.empty() || name.empty() ? caller + name : caller + '.' + name;
}

const Concatenation* JobStep::find(std::string_view ddname) const {
    const auto found = std::ranges::find(files, ddname, &Concatenation::name);
    return found != files.end() ? &*found : nullptr;
}

void reject_statement(const std::string& place, std::string_view cause) {
    throw JobError(fmt::format("{}: error: {}\n", place, cause));
}

std::vector<JobPlan> read_jobs(const assembler::SourceFile& file, const Libraries& libraries,
                               CodePage page) {
    return JclReader(libraries, page).read(file);
}

}  // namespace jit360::hosted
