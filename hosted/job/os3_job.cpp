#include "hosted/job/os3_job.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "assembler/source/scanner.hpp"
#include "assembler/source/source_text.hpp"
#include "support/strings.hpp"

namespace jit360::hosted {
namespace {

constexpr std::size_t os3_statement_columns = 71;
constexpr std::size_t longest_sysparm = 8;
/// Device numbers from here on are disks and tapes.
constexpr unsigned first_volume_device = 50;

/// Splits at the blanks that are outside apostrophes, and puts the rest in upper case.
std::vector<std::string> control_words(std::string_view line) {
    std::vector<std::string> words(1);
    bool is_quoted = false;
    for (const char c : line.substr(0, os3_statement_columns)) {
        if (c == '\'') is_quoted = !is_quoted;
        if (c != ' ' || is_quoted) {
            words.back() += is_quoted ? c : to_upper(c);
        } else if (!words.back().empty()) {
            words.emplace_back();
        }
    }
    if (words.back().empty()) words.pop_back();
    return words;
}

bool calls_assembler(std::string_view operation) {
    return operation == "ASM" || operation == "ASML" || operation == "ASMLG" ||
           operation == "ASMLD";
}

bool is_os3_statement(std::string_view line) {
    if (!line.starts_with("//") && !line.starts_with("/$")) return false;
    const std::vector<std::string> words = control_words(line);
    if (words[0] == "/$") return true;
    if (words.size() < 2) return false;
    return words[1] == "PARAM" || words[1] == "DVC" || calls_assembler(words[1]) ||
           (words[1] == "EXEC" && words.size() > 2 && words[2] == "ASM");
}

class Os3JobReader {
public:
    Os3JobReader(Deck& deck, Job& job) : deck_(deck), job_(job) {}

    void read() {
        job_.is_os3 = true;
        while (!deck_.at_end()) {
            const std::string_view line = deck_.peek();
            if (line.starts_with("//")) {
                for (const JclStatement& statement : take_statements()) carry_out(statement);
            } else if (line.starts_with("/$")) {
                deck_.take();
                read_data_set();
            } else if (line.starts_with("/&")) {
                deck_.take();
                begin(Step::ended);
            } else if (line.starts_with("/*") || assembler::trimmed(line).empty()) {
                deck_.take();
            } else if (step_ == Step::ended) {
                add_cards(deck_.take_until("/*", "//"));
            } else {
                deck_.take();
                deck_.reject("source and data must be between /$ and /*");
            }
        }
        begin(Step::ended);
    }

private:
    enum class Step : std::uint8_t { none, assemble, link, go, ended };

    /// A card can hold several statements, and the last can go on after a comma.
    std::vector<JclStatement> take_statements() {
        std::vector<JclStatement> statements;
        const std::vector<std::string> words = control_words(deck_.take());
        const auto is_field = [&](std::size_t at) {
            return at < words.size() && !words[at].starts_with("//");
        };
        for (std::size_t at = 0; at < words.size(); ++at) {
            if (is_field(at) || !is_field(at + 1)) continue;
            std::string operands = is_field(at + 2) ? words[at + 2] : "";
            while (operands.ends_with(',') && !deck_.at_end() && deck_.peek().starts_with("//")) {
                const std::vector<std::string> more = control_words(deck_.take());
                if (more.size() < 2) deck_.reject("the operands must go on here, after the comma");
                operands += more[1];
            }
            statements.push_back({words[at].substr(2), words[at + 1], split_operands(operands)});
        }
        return statements;
    }

    void carry_out(const JclStatement& statement) {
        const std::string& operation = statement.operation;
        const std::string& first = statement.operands.front();
        if (operation == "JOB" && step_ != Step::none) deck_.reject("only one job can be run");
        if (operation == "EXEC") return execute(first);
        if (operation == "LINK" || operation == "LINKG") return begin(Step::link);
        if (operation == "PARAM" && step_ == Step::none) begin(Step::assemble);
        if (operation == "PARAM" && step_ == Step::assemble) {
            for (const std::string& operand : statement.operands) set_parameter(operand);
        }
        if (calls_assembler(operation)) call_procedure(statement);
        if (operation == "DVC" || operation == "DVCVOL") assign_device(operation, first);
        if (operation == "LFD" && std::exchange(is_on_volume_, false)) {
            job_.bindings.push_back({first, Binding::Kind::absent});
        }
    }

    void execute(const std::string& program) {
        if (program == "ASM") return begin(Step::assemble);
        begin(program == "LNKEDT" ? Step::link : Step::go);
        if (job_.sources.empty()) {
            deck_.reject(fmt::format("the job runs '{}', which is not the assembler", program));
        }
        if (step_ == Step::go && std::exchange(has_go_step_, true)) {
            deck_.reject("only one step can run a program");
        }
    }

    void assign_device(std::string_view operation, std::string_view device) {
        unsigned number = first_volume_device;
        if (operation == "DVC") std::from_chars(device.begin(), device.end(), number);
        is_on_volume_ = number >= first_volume_device;
    }

    /// A step that names its module needs no cards.
    void begin(Step next) {
        if (step_ == Step::assemble) {
            if (settings_.parameters.module.empty()) {
                deck_.reject("the assembler has no source: it needs /$ or // PARAM IN=");
            }
            add_source({});
        }
        step_ = next;
    }

    void add_source(Cards cards) {
        job_.sources.push_back(deck_.source(cards));
        job_.settings.push_back(std::exchange(settings_, {}));
    }

    void read_data_set() {
        const Cards cards = deck_.take_until("/*", "/&");
        if (step_ == Step::none || step_ == Step::assemble) {
            add_source(cards);
            step_ = Step::link;
        } else if (step_ != Step::link || !read_link_statements(cards)) {
            add_cards(cards);
        }
    }

    /// Returns false if the cards are not for the linkage editor.
    bool read_link_statements(Cards cards) {
        const assembler::SourceFile statements = deck_.source(cards);
        bool is_first = true;
        for (const std::string_view line : assembler::lines_of(statements)) {
            const std::vector<std::string> words = control_words(line);
            const std::string verb = line.starts_with(' ') && words.size() > 1 ? words[0] : "";
            const bool is_known =
                verb == "LOADM" || verb == "INCLUDE" || verb == "LINKOP" || verb == "ENTER";
            if (std::exchange(is_first, false) && !is_known) return false;
            if (verb == "ENTER") job_.entry = words[1];
        }
        return true;
    }

    void add_cards(Cards cards) {
        const auto reader = std::ranges::find(job_.bindings, "SYSIN", &Binding::name);
        if (reader != job_.bindings.end()) {
            reader->source += deck_.data("SYSIN", cards).source;
        } else {
            job_.bindings.push_back(deck_.data("SYSIN", cards));
        }
    }

    /// A procedure names a file as (volume,label), and the module in its own name field.
    void call_procedure(const JclStatement& call) {
        begin(Step::assemble);
        for (const std::string& operand : call.operands) {
            const std::string keyword = operand.substr(0, operand.find('='));
            if (keyword == "LST" || keyword == "RO" || keyword == "SYSPARM" ||
                operand == "OUT=(N)") {
                set_parameter(operand);
            } else if (keyword == "IN" || keyword == "COPY" || keyword == "LIN") {
                set_parameter(keyword + '=' + files_of(call, keyword));
            }
        }
    }

    static std::string files_of(const JclStatement& call, const std::string& keyword) {
        const std::string_view value = call.value(keyword).value_or("");
        if (!value.starts_with('(') || value == "(N)") return std::string(value);
        const std::vector<std::string> items = split_operands(unwrap(value));
        std::string files = keyword == "IN" ? call.name + '/' : "";
        for (std::size_t label = 1; label < items.size(); label += 2) {
            files += (label == 1 ? "" : "/") + items[label];
        }
        return files;
    }

    void set_parameter(std::string_view operand) {
        const std::size_t equals = std::min(operand.find('='), operand.size());
        const std::string_view keyword = operand.substr(0, equals);
        const std::string_view value = operand.substr(std::min(equals + 1, operand.size()));
        assembler::Parameters& parameters = settings_.parameters;
        if (keyword == "COPY") {
            parameters.copy_libraries = libraries_of(value);
        } else if (keyword == "LIN") {
            parameters.macro_libraries = libraries_of(value);
        } else if (keyword == "IN") {
            const auto [module, library] = halves_of(value);
            parameters.module = checked_name(module);
            parameters.module_library = library_of(library);
        } else if (keyword == "LST") {
            for (const std::string& option : split_operands(unwrap(value))) set_listing(option);
        } else if (keyword == "OUT") {
            parameters.makes_module = value != "(N)";
        } else if (keyword == "RO") {
            if (value != "YES" && value != "NO") deck_.reject("RO takes YES or NO");
            parameters.flags_absolute_addresses = value == "YES";
        } else if (keyword == "SYSPARM") {
            set_sysparm(value);
        } else {
            deck_.reject(fmt::format(
                "PARAM takes COPY=, IN=, LIN=, LST=, OUT=, RO= and SYSPARM=, not '{}'", operand));
        }
    }

    void set_sysparm(std::string_view value) {
        const bool is_string =
            value.size() >= 2 && value.starts_with('\'') && value.ends_with('\'');
        const std::string text = is_string ? unwrap(value) : "";
        if ((!is_string && !value.empty()) || text.size() > longest_sysparm) {
            deck_.reject("SYSPARM takes up to 8 characters in apostrophes");
        }
        settings_.sysparm = to_utf8(text);
    }

    void set_listing(std::string_view option) {
        assembler::ListingOptions& listing = settings_.parameters.listing;
        if (option == "N") {
            listing.is_suppressed = true;
        } else if (option == "NC") {
            listing.has_cross_reference = false;
        } else if (option == "ND") {
            listing.has_diagnostics = false;
        } else if (option == "NR") {
            listing.has_unreferenced_symbols = false;
        } else if (option == "DBG") {
            listing.has_macro_steps = true;
        } else if (!option.empty()) {
            deck_.reject(fmt::format("LST takes N, NC, ND, NR and DBG, not '{}'", option));
        }
    }

    static std::pair<std::string_view, std::string_view> halves_of(std::string_view value) {
        const std::size_t slash = value.find('/');
        if (slash == std::string_view::npos) return {value, {}};
        return {value.substr(0, slash), value.substr(slash + 1)};
    }

    /// A file that is left out is the system's, and (N) is none.
    [[nodiscard]] assembler::Libraries libraries_of(std::string_view value) const {
        assembler::Libraries libraries;
        if (value == "(N)") return libraries;
        const auto [first, second] = halves_of(value);
        for (const std::string_view file : {first, second}) {
            if (file != "(N)") libraries.push_back(library_of(file));
        }
        return libraries;
    }

    [[nodiscard]] std::string library_of(std::string_view file) const {
        return file.empty() || file == "$Y$SRC" || file == "$Y$MAC" ? "" : checked_name(file);
    }

    /// The name becomes part of a path, so it must be nothing but a name.
    [[nodiscard]] std::string checked_name(std::string_view name) const {
        if (assembler::is_symbol(name, assembler::Dialect::os3)) return std::string(name);
        deck_.reject(fmt::format("'{}' is not the name of a module or a file", name));
    }

    Deck& deck_;
    Job& job_;
    Step step_ = Step::none;
    Job::Settings settings_;  ///< Of the assembly whose cards are still to come
    bool is_on_volume_ = false;
    bool has_go_step_ = false;
};

}  // namespace

bool is_os3_job(const assembler::SourceFile& file) {
    const std::vector<std::string_view> lines = assembler::lines_of(file);
    const auto first = std::ranges::find_if(
        lines, [](std::string_view line) { return !assembler::trimmed(line).empty(); });
    return first != lines.end() && (first->starts_with("// ") || first->starts_with("/$")) &&
           std::ranges::any_of(lines, is_os3_statement);
}

void read_os3_job(Deck& deck, Job& job) {
    Os3JobReader(deck, job).read();
}

}  // namespace jit360::hosted
