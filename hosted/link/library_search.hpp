// Automatic library call: takes from libraries the routines that a program refers to and lacks.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "hosted/library/libraries.hpp"
#include "hosted/link/program.hpp"

namespace jit360::hosted {

/// The modules of a member, which is a load module or an object deck. Throws std::runtime_error.
std::vector<Input> read_member(const std::string& name, const FoundMember& found);

/// Gathers the input of a link by the linkage editor's rules: of two sections or entries with one
/// name, the first counts.
class LinkInput {
public:
    void add(Input input);
    /// Adds the members that have the names of unresolved references, and those that they need.
    void search(const LibraryList& libraries);
    /// Makes weak references of those that are unresolved, and returns their names.
    std::set<std::string> weaken_unresolved();

    [[nodiscard]] bool is_empty() const { return inputs_.empty(); }
    std::vector<Input> take() && { return std::move(inputs_); }

private:
    std::vector<Input> inputs_;
    std::set<std::string> defined_;
};

}  // namespace jit360::hosted
