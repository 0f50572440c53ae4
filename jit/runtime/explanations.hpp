// What is kept of the instructions in Options::explained. It outlasts their regions.
#pragma once

#include <map>
#include <utility>
#include <vector>

#include "jit/backend/backend.hpp"
#include "jit/frontend/translation.hpp"
#include "jit/jit.hpp"

namespace jit360::jit {

class Explanations {
public:
    /// Those of one region, by the instruction's address.
    using Versions = std::map<Address, Explanation::Version>;

    void add(Versions versions);
    void note_failure(const SideExit& exit);
    [[nodiscard]] Explanation find(Address address) const;

private:
    std::map<Address, Explanation> by_address_;
};

Explanations::Versions explain_region(const frontend::Request& request,
                                      const frontend::Translation& translation,
                                      const ir::Region& region, const backend::HostCode& code,
                                      const backend::Placement& placement);

}  // namespace jit360::jit
