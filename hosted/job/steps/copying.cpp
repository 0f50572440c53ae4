// IEBGENER and IEBCOPY.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "hosted/job/steps/utility.hpp"

namespace jit360::hosted {
namespace {

/// One COPY statement, with the SELECT or EXCLUDE statements that follow it.
class LibraryCopy {
public:
    explicit LibraryCopy(Utility& utility) : utility_(utility) {}

    void obey(const JclStatement& statement) {
        if (const auto name = statement.value("OUTDD")) output_ = *name;
        if (const auto name = statement.value("O")) output_ = *name;
        for (const std::string& item : items(statement, "INDD", "I")) {
            const std::vector<std::string> fields = split_operands(unwrap(item));
            if (fields[0] == "R" && !inputs_.empty()) {
                inputs_.back().second = true;
            } else {
                inputs_.emplace_back(fields[0], fields.size() > 1);
            }
        }
        for (const std::string& item : items(statement, "MEMBER", "M")) {
            std::vector<std::string> fields = split_operands(unwrap(item));
            fields.resize(3);
            (statement.operation.starts_with('E') ? excluded_ : selected_)[fields[0]] = {
                fields[1].empty() ? fields[0] : fields[1], fields[2] == "R"};
        }
    }

    /// Returns whether every member that was selected was found.
    bool perform() {
        if (output_.empty() && inputs_.empty()) return true;
        if (output_.empty() || inputs_.empty()) throw UtilityError("COPY needs INDD and OUTDD");
        const bool takes_all = selected_.empty();
        for (const auto& [ddname, replaces] : inputs_) {
            for (const auto& library : utility_.libraries(ddname))
                copy_from(*library, takes_all, replaces);
        }
        for (const auto& [name, choice] : selected_)
            utility_.say("warning", fmt::format("no input has the member {}", name));
        return selected_.empty();
    }

private:
    struct Choice {
        std::string new_name;
        bool replaces = false;
    };

    static std::vector<std::string> items(const JclStatement& statement, std::string_view keyword,
                                          std::string_view brief) {
        const auto value =
            statement.value(keyword) ? statement.value(keyword) : statement.value(brief);
        return value ? split_operands(unwrap(*value)) : std::vector<std::string>{};
    }

    void copy_from(const StoredDataSet& library, bool takes_all, bool replaces) {
        if (!library.is_partitioned)
            throw UtilityError(fmt::format("{} is not a library", library.name));
        StoredDataSet& output =
            utility_.output_library(output_, library.holds_lines ? card_format : library.format);
        // A copy onto itself only compresses a library.
        if (&output == &library) return;
        const bool keeps_blocks = library.format.kind() == RecordFormat::undefined;
        if (!output.holds_lines && !library.holds_lines &&
            output.format.kind() != library.format.kind()) {
            throw UtilityError(
                fmt::format("{} and {} have different kinds of record", library.name, output.name));
        }
        std::map<Ttr, Member> copied;  // So that an alias still shares its member
        for (const auto& [name, member] : library.directory) {
            const auto selection = selected_.extract(name);
            if (excluded_.contains(name) || (!takes_all && !selection)) continue;
            const Choice choice = selection ? selection.mapped() : Choice{name};
            if (output.directory.contains(choice.new_name) && !replaces && !choice.replaces)
                continue;
            Member entry = member;
            if (const auto earlier = copied.find(member.first); earlier != copied.end()) {
                entry.first = earlier->second.first;
                const std::size_t pointers =
                    std::min({std::size_t{4} * (member.flags >> 5U & 3U), entry.user_data.size(),
                              earlier->second.user_data.size()});
                std::copy_n(earlier->second.user_data.begin(), pointers, entry.user_data.begin());
            } else if (keeps_blocks) {
                entry = output.copy_member(library, member);
            } else {
                entry.first = append_records(output, records_of(library, &member));
            }
            output.directory[choice.new_name] = copied[member.first] = entry;
        }
    }

    Utility& utility_;
    std::string output_;
    std::vector<std::pair<std::string, bool>> inputs_;  ///< With whether its members replace others
    std::map<std::string, Choice> selected_;
    std::map<std::string, Choice> excluded_;
};

}  // namespace

unsigned copy_sequential(Utility& utility) {
    if (!utility.statements("SYSIN").empty()) {
        throw UtilityError(
            "the built-in one only copies, so SYSIN must be DUMMY; to edit records, name a library "
            "that has IBM's");
    }
    utility.write("SYSUT2", utility.read("SYSUT1"), utility.format_of("SYSUT1"));
    return 0;
}

unsigned copy_libraries(Utility& utility) {
    std::vector<JclStatement> statements = utility.statements("SYSIN");
    if (statements.empty()) statements = {{{}, "COPY", {"INDD=SYSUT1", "OUTDD=SYSUT2"}}};
    std::optional<LibraryCopy> copy(utility);
    bool has_found_all = true;
    for (const JclStatement& statement : statements) {
        const std::string& verb = statement.operation;
        if (verb == "COPY" || verb == "C" || verb == "COPYMOD") {
            has_found_all = copy->perform() && has_found_all;
            copy.emplace(utility);
        } else if (!verb.empty() && verb != "SELECT" && verb != "S" && verb != "EXCLUDE" &&
                   verb != "E") {
            throw UtilityError(fmt::format("{} is not COPY, SELECT or EXCLUDE", verb));
        }
        copy->obey(statement);
    }
    return copy->perform() && has_found_all ? 0 : 4;
}

}  // namespace jit360::hosted
