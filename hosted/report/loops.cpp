// Programs that run for ever.
#include <fmt/core.h>

#include <map>

#include "arch/cpu/inspection.hpp"
#include "hosted/report/scene.hpp"
#include "hosted/report/values.hpp"

namespace jit360::hosted {
namespace {

using Step = History::Step;

/// A stretch is called a loop if its instructions have run this often on average.
constexpr std::size_t fewest_passes = 8;
constexpr std::size_t most_exits_explained = 4;

/// The instructions of the latest stretch of the run.
class Loop {
public:
    explicit Loop(const Scene& scene) : scene_(scene), steps_(scene.history.steps) {
        first_ = steps_.size() / 2;
        for (std::size_t index = first_; index < steps_.size(); ++index) {
            Site& site = sites_[steps_[index].address];
            site.last = index;
            ++(steps_[index].branched() ? site.taken : site.passed);
        }
    }

    void explain(Findings& findings) const {
        if (sites_.empty() || steps_.size() - first_ < fewest_passes * sites_.size()) return;
        findings.push_back(fmt::format("The last {} instructions all ran in a loop from {} to {}.",
                                       steps_.size() - first_, place_of_end(true),
                                       place_of_end(false)));
        std::size_t exits = 0;
        bool has_choice = false;
        for (const auto& [address, site] : sites_) {
            const Instruction& in = steps_[site.last].instruction;
            const InstructionInfo* row = in.decode(scene_.cpu.model());
            if (row == nullptr) continue;
            if (row->op == Op::BCR && site.taken != 0) explain_return(findings, site);
            if (!is_conditional(*row, in)) continue;
            has_choice = true;
            if ((site.taken == 0 || site.passed == 0) && exits++ < most_exits_explained) {
                explain_exit(findings, site, *row);
            }
        }
        if (!has_choice) findings.emplace_back("It has no conditional branch that could end it.");
    }

private:
    struct Site {
        std::size_t last = 0;  ///< Its latest step
        std::size_t taken = 0;
        std::size_t passed = 0;
    };

    /// The supervisor's own instructions lie outside the program, and are left out.
    [[nodiscard]] std::string place_of_end(bool lowest) const {
        Address end = sites_.begin()->first;
        for (const auto& entry : sites_) {
            if (scene_.map.program().section_at(entry.first) == nullptr) continue;
            end = entry.first;
            if (lowest) break;
        }
        return scene_.map.place(end);
    }

    static bool counts(Op op) { return op == Op::BCT || op == Op::BCTR || op == Op::BRCT; }

    static bool is_conditional(const InstructionInfo& row, const Instruction& in) {
        if (row.second == Operand::gpr_target && in.right_field() == 0) return false;
        if (row.first == Operand::mask) return in.left_field() != 0 && in.left_field() != 15;
        if (row.fourth() != Operand::none) return true;
        const bool branches =
            row.second == Operand::target || row.second == Operand::relative_target;
        return counts(row.op) || (branches && row.third == Operand::gpr);
    }

    void explain_exit(Findings& findings, const Site& site, const InstructionInfo& row) const {
        findings.push_back(fmt::format("{} {}.", scene_.cite(site.last),
                                       site.taken != 0 ? "branched every time" : "never branched"));
        if (counts(row.op)) return explain_count(findings, site);
        if (row.first != Operand::mask) return explain_operands(findings, site.last);
        for (std::size_t index = site.last; index-- > 0;) {
            const Instruction& in = steps_[index].instruction;
            const InstructionInfo* setter = find_instruction(in, scene_.cpu.model());
            if (setter == nullptr) return;
            if (setter->condition_codes.empty() && setter->op != Op::EX) continue;
            findings.push_back(
                fmt::format("  Its condition code comes from {}.", scene_.cite(index)));
            return explain_operands(findings, index);
        }
    }

    void explain_operands(Findings& findings, std::size_t index) const {
        const Step& step = steps_[index];
        for (const NamedOperand& operand :
             operands_of(scene_.cpu, scene_.map, step.address, step.instruction)) {
            if (operand.role != Operand::gpr && !is_storage(operand.role)) continue;
            findings.push_back(
                fmt::format("  {} {}: {}", operand.name,
                            changes(operand) ? "is now" : "does not change in the loop",
                            describe(operand, scene_.cpu, scene_.map, scene_.code_page)));
        }
    }

    void explain_count(Findings& findings, const Site& site) const {
        const Register r(steps_[site.last].instruction.left_field());
        const auto count = static_cast<std::int32_t>(scene_.cpu.state.gpr[r.number()]);
        findings.push_back(
            fmt::format("  Its count, in register {}, is now {}.", r.number(), count));
        const auto other = scene_.history.last_change(r, site.last);
        if (other && steps_[*other].address != steps_[site.last].address) {
            findings.push_back(fmt::format("  {} changes that register too.", scene_.cite(*other)));
        } else if (count < 0) {
            findings.emplace_back(
                "  The count must be at least 1 when the loop begins: it is reduced, then tested.");
        }
    }

    /// A subroutine that calls another through its own link register returns into itself.
    void explain_return(Findings& findings, const Site& site) const {
        const Step& step = steps_[site.last];
        const Register link(step.instruction.right_field());
        if (changes(link) || !step.branched()) return;
        for (const unsigned length : {4U, 2U}) {
            const auto call = instruction_at(scene_.cpu.storage(), step.next - length);
            const InstructionInfo* row = call ? call->decode(scene_.cpu.model()) : nullptr;
            if (row == nullptr || !is_call(row->op) || call->length() != length ||
                call->left_field() != link.number() || sites_.contains(step.next - length)) {
                continue;
            }
            findings.push_back(fmt::format("{} keeps returning to just after the call at {}.",
                                           scene_.cite(site.last),
                                           scene_.map.cite(step.next - length)));
            findings.push_back(fmt::format(
                "  That call replaced the return address in register {}: save it first, and "
                "restore it.",
                link.number()));
            return;
        }
    }

    [[nodiscard]] bool changes(Register r) const {
        return scene_.history.last_change(r, steps_.size()) >= first_;
    }

    [[nodiscard]] bool changes(const NamedOperand& operand) const {
        if (operand.role == Operand::gpr) return changes(operand.r);
        const History::Store* store = scene_.history.last_store(operand.extent, steps_.size());
        return (store != nullptr && store->step >= first_) ||
               (!operand.r.is_zero() && changes(operand.r)) ||
               (!operand.field.base.is_zero() && changes(operand.field.base));
    }

    const Scene& scene_;
    const std::vector<Step>& steps_;
    std::size_t first_ = 0;
    std::map<Address, Site> sites_;
};

}  // namespace

void explain_loop(Findings& findings, const Scene& scene) {
    Loop(scene).explain(findings);
}

}  // namespace jit360::hosted
