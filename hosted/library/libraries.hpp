// The data sets of all the files that a user names as libraries, in the order of search.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hosted/library/containers.hpp"

namespace jit360::hosted {

using LibraryList = std::vector<std::shared_ptr<StoredDataSet>>;

/// A member, and the library that has it. Both are null if there is none.
struct FoundMember {
    std::shared_ptr<StoredDataSet> library{};
    const Member* member = nullptr;

    explicit operator bool() const { return member != nullptr; }
};

FoundMember find_member(const LibraryList& libraries, std::string_view name);

/// Whether it is a library with undefined records, as those of load modules have.
bool is_load_library(const StoredDataSet& data);

/// Whatever reads a data set throws std::runtime_error if that is damaged.
class Libraries {
public:
    Libraries() = default;
    Libraries(std::span<const std::string> paths, CodePage page);

    void add(ContainedDataSet data) { sets_.push_back(std::move(data)); }

    [[nodiscard]] bool is_empty() const { return sets_.empty(); }
    /// The data set with this name, of which a tape's label has only the last 17 characters.
    [[nodiscard]] std::shared_ptr<StoredDataSet> find(std::string_view name) const;
    /// The library whose name ends as this one does, as TAPE.COBLIB for SYS1.COBLIB.
    [[nodiscard]] std::shared_ptr<StoredDataSet> find_similar(std::string_view name) const;
    [[nodiscard]] FoundMember find_program(std::string_view name) const;
    [[nodiscard]] LibraryList load_libraries() const;
    /// Those of 80-byte records: macros, COPY members and object decks.
    [[nodiscard]] LibraryList card_libraries() const;

private:
    std::vector<ContainedDataSet> sets_;
};

}  // namespace jit360::hosted
