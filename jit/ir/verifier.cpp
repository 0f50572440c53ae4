#include "jit/ir/verifier.hpp"

#include <fmt/core.h>

#include <bit>
#include <string_view>
#include <vector>

namespace jit360::jit::ir {
namespace {

using Fault = std::optional<std::string_view>;

class Verifier {
public:
    explicit Verifier(const Region& region) : region_(region), is_visible_(region.insts.size()) {}

    Fault visit(std::size_t at);
    [[nodiscard]] bool is_in_block() const { return is_in_block_; }

private:
    [[nodiscard]] bool is_usable(Value value) const;
    [[nodiscard]] Fault check_operands(const Inst& inst) const;
    [[nodiscard]] Fault check_fields(const Inst& inst, std::size_t at) const;
    Fault follow_control(const Inst& inst, std::size_t at);

    const Region& region_;
    std::vector<bool> is_visible_;  ///< Whether a value dominates the position reached
    std::vector<std::size_t> open_branches_;
    std::size_t block_start_ = 0;
    bool is_in_block_ = false;
};

Fault Verifier::visit(std::size_t at) {
    const Inst& inst = region_.insts[at];
    if (inst.opcode == Opcode::nop) return std::nullopt;
    is_visible_[at] = inst.opcode == Opcode::constant;
    if (is_visible_[at]) return std::nullopt;
    if ((inst.opcode == Opcode::label) == is_in_block_) {
        return is_in_block_ ? "the block before it has no end" : "it lies in no block";
    }
    if (const Fault fault = check_fields(inst, at)) return fault;
    if (const Fault fault = check_operands(inst)) return fault;
    is_visible_[at] = has_result(inst.opcode);
    return follow_control(inst, at);
}

bool Verifier::is_usable(Value value) const {
    const std::size_t at = index(value);
    return at < is_visible_.size() && is_visible_[at] &&
           (at >= block_start_ || region_[value].opcode == Opcode::constant);
}

Fault Verifier::check_operands(const Inst& inst) const {
    const std::string_view pattern = info(inst.opcode).operands;
    for (std::size_t n = 0; n < inst.operands.size(); ++n) {
        if (inst.operands[n] == Value::none) {
            if (n < pattern.size() && pattern[n] == 'v') return "it lacks an operand";
        } else if (n >= pattern.size()) {
            return "it has too many operands";
        } else if (!is_usable(inst.operands[n])) {
            return "an operand has not been computed on this path";
        }
    }
    // A label's list names the gets that follow it.
    if (inst.opcode == Opcode::label) return std::nullopt;
    for (const Write& write : region_.writes_of(inst)) {
        for (const Value value : {write.base, write.value}) {
            if (value != Value::none && !is_usable(value)) {
                return "a value that it writes has not been computed on this path";
            }
        }
    }
    return std::nullopt;
}

Fault Verifier::check_fields(const Inst& inst, std::size_t at) const {
    if (!std::has_single_bit(inst.width) || inst.width > 8) return "its width is not 1, 2, 4 or 8";
    if (inst.exit >= region_.write_lists.size()) return "its list of writes does not exist";
    switch (inst.opcode) {
        case Opcode::put:
            if (inst.immediate + inst.width > state_size) return "it writes beyond the state";
            break;
        case Opcode::correct:
            if (region_[inst.c()].opcode != Opcode::constant) return "its c is not a constant";
            break;
        case Opcode::label:
        case Opcode::jump:
        case Opcode::loop:
            if (inst.extra >= region_.labels.size()) return "its block does not exist";
            if (inst.opcode == Opcode::label && region_.labels[inst.extra] != at) {
                return "the table of labels puts it elsewhere";
            }
            if (inst.opcode == Opcode::loop && region_.labels[inst.extra] > at) {
                return "it goes to a later block";
            }
            break;
        default: break;
    }
    return std::nullopt;
}

Fault Verifier::follow_control(const Inst& inst, std::size_t at) {
    if (inst.opcode == Opcode::label) {
        block_start_ = at;
        is_in_block_ = true;
    } else if (inst.opcode == Opcode::branch) {
        open_branches_.push_back(at);
    } else if (ends_path(inst.opcode) && open_branches_.empty()) {
        is_in_block_ = false;
    } else if (ends_path(inst.opcode)) {
        const std::size_t branch = open_branches_.back();
        open_branches_.pop_back();
        if (region_.insts[branch].immediate != at + 1)
            return "its branch does not skip to the next";
        for (std::size_t inside = branch; inside < at; ++inside) {
            if (region_.insts[inside].opcode != Opcode::constant) is_visible_[inside] = false;
        }
    }
    return std::nullopt;
}

}  // namespace

std::optional<std::string> find_fault(const Region& region) {
    Verifier verifier(region);
    for (std::size_t at = 0; at < region.insts.size(); ++at) {
        if (const Fault fault = verifier.visit(at)) {
            return fmt::format("v{}, {}: {}", at, info(region.insts[at].opcode).name, *fault);
        }
    }
    if (verifier.is_in_block()) return "the last block has no end";
    return std::nullopt;
}

}  // namespace jit360::jit::ir
