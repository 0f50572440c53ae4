// Our linker as the linkage editor and the loader of a job.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "assembler/output/object_deck.hpp"
#include "hosted/compile/translation.hpp"
#include "hosted/job/steps/utility.hpp"
#include "hosted/link/library_search.hpp"
#include "hosted/link/linker.hpp"

namespace jit360::hosted {
namespace {

constexpr unsigned link_warning = 4;
constexpr unsigned link_error = 8;

class LinkStep {
public:
    /// The loader has no use for NAME.
    LinkStep(Utility& utility, bool stores) : utility_(utility), stores_(stores) {}

    [[nodiscard]] unsigned return_code() const { return return_code_; }

    void read_file(const std::string& ddname) {
        const Binding& binding = utility_.binding(ddname);
        const auto is_module = [](const StoredPart& part) { return is_load_library(*part.data); };
        if (std::ranges::none_of(binding.parts, is_module))
            return read_cards(utility_.read(ddname));
        for (const StoredPart& part : binding.parts) {
            if (part.data->is_partitioned) {
                include(find_member({part.data}, part.member), ddname, part.member);
            } else {
                read_cards(records_of(*part.data));
            }
        }
    }

    Program link_at(Address origin) {
        if (input_.is_empty()) throw UtilityError("there is nothing to link");
        const bool calls = !utility_.has_option("NCAL") && !utility_.has_option("NOCALL");
        if (calls && utility_.catalog.find("SYSLIB") != nullptr) {
            for (const auto& library : utility_.libraries("SYSLIB")) searched_.push_back(library);
        }
        input_.search(calls ? searched_ : LibraryList{});
        is_executable_ = true;
        for (const std::string& name : input_.weaken_unresolved()) {
            if (calls)
                utility_.say("error", fmt::format("the external symbol {} is not defined", name));
            return_code_ = std::max(return_code_, calls ? link_error : link_warning);
            is_executable_ = !calls || utility_.has_option("LET");
        }
        for (const std::string& option : split_operands(utility_.step.parm)) {
            if (option.starts_with("EP=")) entry_ = option.substr(3, option.find('/') - 3);
        }
        searched_.clear();
        Program program =
            link(std::exchange(input_, {}).take(), {origin, std::exchange(entry_, {})});
        utility_.listing += program.load_map();
        return program;
    }

    [[nodiscard]] bool is_executable() const { return is_executable_; }

    /// What no NAME statement has taken gets the name that the DD statement gives.
    void store_rest() {
        if (input_.is_empty() && has_stored_) return;
        const Binding& output = utility_.binding("SYSLMOD");
        const bool has_member = !output.parts.empty() && !output.parts.front().member.empty();
        store(has_member ? output.parts.front().member : "TEMPNAME", true);
    }

private:
    void read_cards(std::span<const Record> cards) {
        constexpr Byte object_card = 0x02;
        constexpr std::size_t columns = 71;
        std::string deck;
        std::string text;
        for (const Record& card : cards) {
            if (card.empty()) continue;
            if (card[0] == object_card) {
                deck.append(card.begin(), card.end());
                if (card.size() < 4 || decode_name(std::span(card).subspan(1, 3)) != "END")
                    continue;
                add_deck(std::exchange(deck, {}));
                continue;
            }
            const std::string line = utility_.catalog.codec().print(
                std::span(card).first(std::min(card.size(), columns)));
            text +=
                line.substr(text.empty() ? 0 : std::min(line.find_first_not_of(' '), line.size()));
            if (text.ends_with(',')) continue;
            if (const auto statement = parse_control_statement(std::exchange(text, {})))
                obey(*statement);
        }
        if (!deck.empty()) add_deck(deck);
    }

    void add_deck(const std::string& deck) {
        for (assembler::Module& module : assembler::read_object_deck(deck)) {
            input_.add({utility_.step.place, std::move(module)});
        }
    }

    void include(const FoundMember& found, const std::string& ddname, const std::string& member) {
        constexpr unsigned deepest_include = 16;
        if (!found) throw UtilityError(fmt::format("{} has no member '{}'", ddname, member));
        if (++depth_ > deepest_include) throw UtilityError("INCLUDE statements are nested 16 deep");
        if (is_load_library(*found.library)) {
            for (Input& input : read_member(member, found)) {
                // As with IBM's, a load module's entry point does not carry over to a new one.
                if (stores_) input.module.entry.reset();
                input_.add(std::move(input));
            }
        } else {
            read_cards(records_of(*found.library, found.member));
        }
        --depth_;
    }

    void obey(const JclStatement& statement) {
        const std::string& verb = statement.operation;
        for (const std::string& operand : statement.operands) {
            const std::string name = operand.substr(0, operand.find('('));
            const std::string list = unwrap(operand.substr(name.size()));
            if (verb == "INCLUDE" && list.empty()) {
                if (++depth_ > 16) throw UtilityError("INCLUDE statements are nested 16 deep");
                read_file(name);
                --depth_;
            } else if (verb == "INCLUDE") {
                for (const std::string& member : split_operands(list))
                    include(find_member(utility_.libraries(name), member), name, member);
            } else if (verb == "LIBRARY") {
                if (name.empty() || name == "*") continue;
                for (const auto& library : utility_.libraries(name)) searched_.push_back(library);
            } else if (verb == "ENTRY") {
                if (entry_.empty()) entry_ = name;
            } else if (verb == "ALIAS") {
                aliases_.push_back(name);
            } else if (verb == "NAME") {
                if (stores_) store(name, list == "R");
            } else if (!changes_only_layout(verb)) {
                throw UtilityError(fmt::format(
                    "the built-in one has no {} statement; name a library that has IBM's",
                    verb.empty() ? statement.name : verb));
            }
        }
    }

    /// A program runs the same without these. An overlay program is linked in one piece.
    static bool changes_only_layout(std::string_view verb) {
        constexpr auto verbs =
            std::to_array<std::string_view>({"OVERLAY", "INSERT", "ORDER", "PAGE", "IDENTIFY",
                                             "SETSSI", "SETCODE", "MODE", "HIARCHY"});
        return std::ranges::count(verbs, verb) != 0;
    }

    void store(const std::string& name, bool replaces) {
        const Program program = link_at({});
        LoadModule module = to_load_module(program);
        module.attributes = is_executable_ ? LoadModule::executable : 0;
        if (utility_.has_option("RENT"))
            module.attributes |= LoadModule::reenterable | LoadModule::reusable;
        if (utility_.has_option("REUS")) module.attributes |= LoadModule::reusable;
        StoredDataSet& library =
            utility_.output_library("SYSLMOD", {RecordFormat::undefined, 0, disk::longest_block});
        if (!is_load_library(library))
            throw UtilityError(fmt::format("{} is not a library of load modules", library.name));
        if (!replaces && library.directory.contains(name)) {
            throw UtilityError(fmt::format(
                "{0} is in the library already; to replace it write NAME {0}(R)", name));
        }
        const Member member = library.directory[name] = write_load_module(module, library);
        for (const std::string& alias : std::exchange(aliases_, {})) {
            const auto found = program.names.find(alias);
            library.directory[alias] = alias_entry(
                member, name,
                found != program.names.end() ? found->second.address.value() : module.entry);
        }
        has_stored_ = true;
    }

    Utility& utility_;
    bool stores_;
    LinkInput input_;
    LibraryList searched_;
    std::string entry_;
    std::vector<std::string> aliases_;
    unsigned depth_ = 0;
    unsigned return_code_ = 0;
    bool is_executable_ = true;
    bool has_stored_ = false;
};

}  // namespace

unsigned link_edit(Utility& utility) {
    LinkStep step(utility, true);
    step.read_file("SYSLIN");
    step.store_rest();
    return step.return_code();
}

std::optional<Program> load_for_go(Utility& utility) {
    LinkStep step(utility, false);
    step.read_file("SYSLIN");
    Program program = step.link_at(step_origin);
    return step.is_executable() ? std::optional(std::move(program)) : std::nullopt;
}

}  // namespace jit360::hosted
