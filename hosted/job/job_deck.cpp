#include "hosted/job/job_deck.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <initializer_list>

#include "hosted/job/deck.hpp"
#include "hosted/job/os3_job.hpp"
#include "support/strings.hpp"

namespace jit360::hosted {
namespace {

enum class Role : std::uint8_t { none, assemble, link, go };

bool is_one_of(std::string_view name, std::initializer_list<std::string_view> names) {
    return std::ranges::count(names, name) != 0;
}

bool is_blank(std::string_view line) {
    return line.find_first_not_of(' ') == std::string_view::npos;
}

std::string_view first_line(const assembler::SourceFile& file) {
    const std::string_view text = file.text;
    const std::size_t start = text.find_first_not_of(" \n");
    if (start == text.npos || (start != 0 && text[start - 1] != '\n')) return {};
    return text.substr(start, text.find('\n', start) - start);
}

void add_source(Job& job, const Deck& deck, Cards cards) {
    if (cards.count != 0) job.sources.push_back(deck.source(cards));
}

/// $JOB, the source, $ENTRY, the data and $STOP.
void read_assist_batch(Deck& deck, Job& job) {
    job.is_assist = true;
    deck.take_until("$JOB", "$JOB");
    // The options follow $JOB and the word ASSIST.
    const std::string card = to_upper(deck.take());
    std::string_view options = std::string_view(card).substr(4);
    for (const std::string_view word : {"ASSIST", ""}) {
        options.remove_prefix(std::min(options.find_first_not_of(' '), options.size()));
        if (options.starts_with(word)) options.remove_prefix(word.size());
    }
    job.assist.read(options.substr(0, options.find(' ')));
    add_source(job, deck, deck.take_until("$ENTRY", "$STOP"));
    if (deck.at_end() || !deck.take().starts_with("$ENTRY")) return;
    job.bindings.push_back(deck.data("FT05F001", deck.take_until("$STOP", "$JOB")));
    if (!deck.at_end() && deck.take().starts_with("$JOB")) deck.reject("only one job can be run");
}

/// Each EXEC reads the cards that follow it.
void read_dos_job(Deck& deck, Job& job) {
    job.is_dos = true;
    while (!deck.at_end() && !deck.peek().starts_with("/&")) {
        if (!deck.peek().starts_with("// EXEC")) {
            deck.take();
            continue;
        }
        const std::string phase = deck.take_statement().operands.front();
        if (phase == "LNKEDT") continue;
        const bool is_assembler = is_one_of(phase, {"ASSEMBLY", "ASMA90"});
        if (!is_assembler && job.sources.empty()) {
            deck.reject(fmt::format("the job runs '{}', which is not the assembler", phase));
        }
        const Cards cards = deck.take_until("/*", "/&");
        if (is_assembler) {
            add_source(job, deck, cards);
        } else if (!job.bindings.empty()) {
            deck.reject("only one step can run a program");
        } else if (cards.count != 0) {
            job.bindings.push_back(deck.data("SYSIPT", cards));
        }
    }
}

class OsJobReader {
public:
    OsJobReader(Deck& deck, Job& job) : deck_(deck), job_(job) {}

    void read() {
        while (!deck_.at_end()) {
            const std::string_view line = deck_.peek();
            if (line.starts_with("//*") || line.starts_with("/*") || is_blank(line)) {
                deck_.take();
            } else if (!line.starts_with("//")) {
                // Cards with no DD statement before them are SYSIN.
                define({"SYSIN", "DD", {"*"}});
            } else if (is_blank(line.substr(2, 69))) {
                return;
            } else {
                carry_out(deck_.take_statement());
            }
        }
    }

private:
    void carry_out(const JclStatement& statement) {
        if (statement.operation == "EXEC") return execute(statement);
        if (statement.operation == "DD") return define(statement);
        if (statement.operation == "PROC") deck_.reject("procedures in the deck are not supported");
        if (statement.operation == "JOB" && !job_.sources.empty()) {
            deck_.reject("only one job can be run");
        }
    }

    void execute(const JclStatement& step) {
        const std::optional<std::string_view> program = step.value("PGM");
        const std::string_view name =
            program.value_or(step.value("PROC").value_or(step.operands.front()));
        is_procedure_ = !program;
        if (is_assist_step(name)) {
            job_.assist.read(unwrap(step.value("PARM").value_or("")));
            role_ = Role::assemble;
            job_.is_assist = true;
        } else if (program ? is_one_of(name, {"IFOX00", "IEUASM", "IEV90", "ASMA90", "ASMBLR"})
                           : name.starts_with("ASM") || name.starts_with("HLASM")) {
            role_ = Role::assemble;
        } else if (name.starts_with("HEWL")
                       ? !name.starts_with("HEWLD") && name != "HEWLOAD"
                       : is_one_of(name, {"IEWL", "IEWBLINK", "LINKEDIT", "LKED"}) ||
                             name.starts_with("IEWLF")) {
            role_ = Role::link;
        } else if (name == "IEFBR14") {
            role_ = Role::none;
        } else {
            begin_go_step(step, name);
        }
        for (const std::string_view keyword : {"PARM.GO", "PARM.G"}) {
            if (const auto parm = step.value(keyword)) job_.parm = to_utf8(unwrap(*parm));
        }
    }

    void begin_go_step(const JclStatement& step, std::string_view name) {
        if (job_.sources.empty()) {
            deck_.reject(fmt::format("the job runs '{}', which is not an assembler", name));
        }
        if (has_go_step_) deck_.reject("only one step can run a program");
        has_go_step_ = true;
        role_ = Role::go;
        job_.parm = to_utf8(unwrap(step.value("PARM").value_or("")));
        if (name == "LOADER" || name.starts_with("IEWLD") || name.starts_with("HEWL")) {
            // The loader's own options come first.
            const std::size_t slash = job_.parm.find('/');
            job_.parm.erase(0, slash == std::string::npos ? slash : slash + 1);
        }
    }

    void define(const JclStatement& dd) {
        const bool is_concatenated = dd.name.empty();
        if (!is_concatenated) {
            const std::size_t dot = dd.name.find('.');
            dd_name_ = dd.name.substr(dot + 1);
            if (is_procedure_ && dot != std::string::npos) role_ = role_of(dd.name.substr(0, dot));
        }
        std::optional<Cards> cards;
        if (dd.has("*") || dd.has("DATA")) cards = take_data(dd);

        if (role_ == Role::assemble && dd_name_ == "SYSIN") {
            if (!cards) deck_.reject("the source must be in the deck, after DD *");
            add_assembler_input(*cards, is_concatenated);
        } else if (role_ == Role::link && cards) {
            read_link_statements(deck_.text(*cards));
        } else if (role_ == Role::go || (role_ == Role::assemble && job_.is_assist)) {
            bind(dd, cards, is_concatenated);
        }
    }

    static Role role_of(std::string_view procedure_step) {
        if (is_one_of(procedure_step, {"GO", "G"})) return Role::go;
        return is_one_of(procedure_step, {"LKED", "L", "LINK"}) ? Role::link : Role::assemble;
    }

    Cards take_data(const JclStatement& dd) {
        const std::optional<std::string_view> given = dd.value("DLM");
        const std::string delimiter = unwrap(given.value_or("/*"));
        const Cards cards = deck_.take_until(delimiter, given || dd.has("DATA") ? delimiter : "//");
        if (!deck_.at_end() && deck_.peek().starts_with(delimiter)) deck_.take();
        return cards;
    }

    void add_assembler_input(Cards cards, bool is_concatenated) {
        const assembler::SourceFile source = deck_.source(cards);
        if (first_line(source).starts_with("$JOB")) {
            Deck batch(source);
            read_assist_batch(batch, job_);
        } else if (is_concatenated && !job_.sources.empty()) {
            // Blank lines stand for the control statements, which keeps the line numbers.
            assembler::SourceFile& whole = job_.sources.back();
            const auto lines = static_cast<std::size_t>(std::ranges::count(whole.text, '\n'));
            whole.text.append(source.first_line - whole.first_line - lines, '\n');
            for (const auto& [offset, character] : source.substitutes) {
                whole.substitutes[whole.text.size() + offset] = character;
            }
            whole.text += source.text;
        } else {
            add_source(job_, deck_, cards);
        }
    }

    void read_link_statements(const std::string& text) {
        constexpr std::string_view verb = " ENTRY ";
        const std::size_t found = text.find(verb);
        if (found == text.npos) return;
        const std::size_t name = text.find_first_not_of(' ', found + verb.size());
        job_.entry = text.substr(name, text.find_first_of(" \n", name) - name);
    }

    void bind(const JclStatement& dd, std::optional<Cards> cards, bool is_concatenated) {
        Binding binding{.name = dd_name_, .kind = Binding::Kind::absent};
        binding.source = dd.value("DSN").value_or(dd.value("DSNAME").value_or(""));
        if (dd.value("SYSOUT")) binding.kind = Binding::Kind::standard;
        if (dd.has("DUMMY") || binding.source == "NULLFILE") {
            binding = {dd_name_, Binding::Kind::dummy};
        }
        if (cards) binding = deck_.data(dd_name_, *cards);
        binding.append = unwrap(dd.value("DISP").value_or("")).starts_with("MOD");
        try {
            for (const std::string& operand : dd.operands) binding.format.set(operand);
            for (const std::string& item : split_operands(unwrap(dd.value("DCB").value_or("")))) {
                binding.format.set(item);
            }
        } catch (const std::invalid_argument& error) {
            deck_.reject(error.what());
        }
        if (!is_concatenated || job_.bindings.empty()) {
            job_.bindings.push_back(std::move(binding));
        } else if (Binding& first = job_.bindings.back(); cards && first.kind == binding.kind) {
            first.source += binding.source;
        } else if (first.kind != Binding::Kind::absent) {
            first = {dd_name_, Binding::Kind::absent, "a concatenation", first.format};
        }
    }

    Deck& deck_;
    Job& job_;
    Role role_ = Role::none;
    bool is_procedure_ = false;
    bool has_go_step_ = false;
    std::string dd_name_;
};

}  // namespace

void Job::apply_to(Options& options) const {
    if (options.parm.empty()) options.parm = parm;
    if (is_dos && !options.system) options.system = System::dos;
    if (is_os3 && !options.system) options.system = System::os3;
    if (is_assist) options.assist = assist;
    if (is_assist && !options.fill) options.fill = Fill::assist;
    if (is_assist && !options.carriage_control) options.carriage_control = CarriageControl::asa;
    options.prints_unbound_output = is_dos || is_os3;
    for (const Binding& binding : bindings) {
        const auto given = std::ranges::find(options.bindings, binding.name, &Binding::name);
        if (given == options.bindings.end()) {
            options.bindings.push_back(binding);
        } else {
            given->format = given->format.merged(binding.format);
            given->append = given->append || binding.append;
        }
    }
}

void Job::apply_to(assembler::Options& options, std::size_t source) const {
    options.parameters.follows_assist = is_assist;
    if (is_assist && assist.checks_alignment)
        options.model = &with_required_alignment(*options.model);
    if (!is_os3) return;
    if (!options.dialect) options.dialect = assembler::Dialect::os3;
    if (options.sysparm.empty()) options.sysparm = settings[source].sysparm;
    options.parameters = settings[source].parameters;
}

bool is_assist_step(std::string_view name) {
    return name.starts_with("ASSIST") || name == "ASACG";
}

bool is_job_deck(const assembler::SourceFile& file) {
    const std::string_view line = first_line(file);
    return line.starts_with("//") || line.starts_with("/$") || line.starts_with("$JOB ") ||
           line == "$JOB" || line.starts_with("* $$ JOB");
}

Job read_job_deck(const assembler::SourceFile& file) {
    Deck deck(file);
    Job job;
    const std::string_view first = first_line(file);
    if (first.starts_with("$JOB")) {
        read_assist_batch(deck, job);
    } else if (is_os3_job(file)) {
        read_os3_job(deck, job);
    } else if (first.starts_with("// JOB ") || first.starts_with("* $$ JOB")) {
        read_dos_job(deck, job);
    } else {
        OsJobReader(deck, job).read();
    }
    if (job.sources.empty()) deck.reject("the job has no assembler source");
    return job;
}

}  // namespace jit360::hosted
