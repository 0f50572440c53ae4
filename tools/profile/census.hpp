// What a program does, apart from how long it takes: counts, calls and decimal fields.
#pragma once

#include <cstdint>
#include <map>
#include <random>
#include <unordered_map>
#include <utility>
#include <vector>

#include "hosted/report/source_map.hpp"
#include "machine/machine.hpp"
#include "tools/profile/field_use.hpp"

namespace jit360::profile {

/// Watches a machine for as long as it lives. It sees each of the first instructions, and then only
/// bursts, each of which also stands for the stretch that the engine ran unseen before it.
class Census final : private Monitor {
public:
    struct Site {
        Instruction instruction;  ///< As first seen
        double count = 0;
        std::map<Op, std::vector<FieldUse>> fields{};  ///< EX can have subjects of several kinds
    };
    using Sites = std::unordered_map<std::uint32_t, Site>;  ///< By address
    /// How often each branch-and-link instruction went to each target.
    using Links = std::map<std::pair<Address, Address>, double>;

    static constexpr std::uint64_t usual_exact_instructions = 2'000'000;

    Census(Machine& machine, const hosted::SourceMap& map, std::uint64_t exact_instructions);
    ~Census() override;
    Census(const Census&) = delete;
    Census& operator=(const Census&) = delete;

    [[nodiscard]] const Sites& sites() const { return sites_; }
    [[nodiscard]] const Links& links() const { return links_; }
    [[nodiscard]] bool is_exact() const { return is_exact_; }

private:
    void run(Engine& engine, std::uint64_t limit) override;
    void observe_one(Engine& engine);
    void plan_burst();

    Machine& machine_;
    const Cpu& cpu_;
    const hosted::SourceMap& map_;
    Sites sites_;
    Links links_;
    std::uint64_t burst_start_ = 0;
    std::uint64_t burst_end_;
    double weight_ = 1;
    bool is_exact_ = true;
    std::minstd_rand random_;
};

}  // namespace jit360::profile
