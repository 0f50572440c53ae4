// Comparisons, and what is done with their results.
#include <bit>
#include <utility>

#include "jit/backend/a64/emitter.hpp"
#include "jit/ir/evaluate.hpp"

namespace jit360::jit::a64 {

using ir::Opcode;
using ir::Relation;

namespace {

JumpCondition host_condition(Relation relation) {
    switch (relation) {
        case Relation::equal:
        case Relation::no_common_bits: return when(HostCondition::kEQ);
        case Relation::below: return when(HostCondition::kLO);
        case Relation::above: return when(HostCondition::kHI);
        case Relation::less: return when(HostCondition::kLT);
        case Relation::greater: return when(HostCondition::kGT);
        default: return !host_condition(opposite(relation));
    }
}

/// Flags, as CCMP takes them, under which a condition from host_condition() holds.
unsigned flags_for(JumpCondition condition) {
    constexpr unsigned negative = 8, zero = 4, carry = 2;
    switch (static_cast<HostCondition>(condition.code)) {
        case HostCondition::kEQ:
        case HostCondition::kLE: return zero;
        case HostCondition::kHS:
        case HostCondition::kHI: return carry;
        case HostCondition::kLT: return negative;
        default: return 0;
    }
}

bool is_about_sign(Relation relation) {
    return relation == Relation::less || relation == Relation::greater_or_equal;
}

}  // namespace

bool Emitter::Question::is_about_zero() const {
    return is_equality(relation) && comparison.b == Value::none && comparison.constant == 0;
}

// An unsigned bound that is no immediate is often next to one, or else a power of two.
Emitter::Question Emitter::question_of(const Inst& inst) const {
    const auto constant = constant_of(inst.b());
    const Comparison comparison{inst.a(), constant ? Value::none : inst.b(), constant.value_or(0),
                                inst.width, is_bit_test(inst.relation)};
    const bool is_unsigned =
        inst.relation >= Relation::below && inst.relation <= Relation::below_or_equal;
    if (!is_unsigned || is_arithmetic_immediate(comparison.constant)) {
        return {comparison, inst.relation};
    }
    const bool is_inclusive = inst.relation >= Relation::above;
    const bool is_under =
        inst.relation == Relation::below || inst.relation == Relation::below_or_equal;
    const std::uint64_t all = ir::all_ones(inst.width);
    const std::uint64_t limit = (comparison.constant + (is_inclusive ? 1 : 0)) & all;
    if (limit != 0 && is_arithmetic_immediate(limit)) {
        return {{inst.a(), Value::none, limit, inst.width, false},
                is_under ? Relation::below : Relation::above_or_equal};
    }
    if (std::has_single_bit(limit)) {
        return {{inst.a(), Value::none, (0 - limit) & all, inst.width, true},
                is_under ? Relation::no_common_bits : Relation::common_bits};
    }
    return {comparison, inst.relation};
}

/// Whether the flags of the current instruction's result would save the next comparison.
bool Emitter::is_compared_with_zero_next(unsigned width) const {
    constexpr std::size_t horizon = 12;
    if (width != (*region_)[current_].width) return false;
    for (std::size_t at = index(current_) + 1; at < index(current_) + horizon; ++at) {
        if (!needs_code(at)) continue;
        const Inst& inst = region_->insts[at];
        const bool selects = inst.opcode == Opcode::test || inst.opcode == Opcode::select;
        if (inst.relation == Relation::always && inst.opcode < Opcode::call) continue;
        if (inst.a() != current_ || constant_of(inst.b()) != 0) return false;
        return is_about_sign(inst.relation) ? inst.width == width
                                            : selects && is_equality(inst.relation);
    }
    return false;
}

std::optional<JumpCondition> Emitter::answer_in_flags(const Question& question) const {
    const auto& [comparison, relation] = question;
    if (flags_ == comparison) return host_condition(relation);
    if (comparison.a != flagged_result_ || comparison.b != Value::none ||
        comparison.constant != 0) {
        return std::nullopt;
    }
    if (is_equality(relation)) return host_condition(relation);
    if (!is_about_sign(relation) || comparison.width != (*region_)[comparison.a].width) {
        return std::nullopt;
    }
    return when(relation == Relation::less ? HostCondition::kMI : HostCondition::kPL);
}

JumpCondition Emitter::compare(const Question& question) {
    if (const auto known = answer_in_flags(question)) return *known;
    emit_comparison(question.comparison);
    forget_flags();
    flags_ = question.comparison;
    end_of_comparison_ = as_.here();
    return host_condition(question.relation);
}

void Emitter::emit_comparison(const Comparison& comparison) {
    const auto [a, b, number, width, is_test] = comparison;
    const HostRegister left = registers_.use(a);
    const std::uint64_t negated = (0 - number) & ir::all_ones(width);
    const bool is_constant = b == Value::none;
    if (is_constant && is_test && number >> 32U == 0 && is_logical_immediate(number, 4)) {
        as_.tst(w(left), number);
    } else if (is_constant && is_test && is_logical_immediate(number, width)) {
        as_.tst(sized(left, width), number);
    } else if (is_constant && !is_test && is_arithmetic_immediate(number)) {
        as_.cmp(sized(left, width), number);
    } else if (is_constant && !is_test && is_arithmetic_immediate(negated)) {
        as_.cmn(sized(left, width), negated);
    } else {
        const HostRegister right = is_constant ? constant(number) : registers_.use(b);
        as_.emit(is_test ? host::Inst::kIdTst : host::Inst::kIdCmp, sized(left, width),
                 sized(right, width));
    }
}

// TBZ and TBNZ are of no use: they do not reach the side paths.
JumpCondition Emitter::test_relation(const Inst& inst) {
    const Question question = question_of(inst);
    if (!question.is_about_zero() || answer_in_flags(question)) return compare(question);
    const JumpCondition is_zero = when_zero(registers_.use(inst.a()));
    return inst.relation == Relation::equal ? is_zero : !is_zero;
}

void Emitter::test(const Inst& inst) {
    const JumpCondition holds = compare(question_of(inst));
    as_.cset(w(registers_.define_last()), holds.code);
}

void Emitter::select(const Inst& inst) {
    const auto is_free = [&](Value value) {
        return constant_of(value) == 1 || constant_of(value) == ir::all_ones(8);
    };
    JumpCondition holds = compare(question_of(inst));
    Value chosen = inst.c();
    Value otherwise = inst.d();
    if (is_free(chosen)) {
        std::swap(chosen, otherwise);
        holds = !holds;
    }
    // CSINC and CSINV make 1 and -1 from the zero register.
    asmjit::InstId id = host::Inst::kIdCsel;
    if (is_free(otherwise)) {
        id = constant_of(otherwise) == 1 ? host::Inst::kIdCsinc : host::Inst::kIdCsinv;
    }
    const HostRegister first = operand(chosen);
    const HostRegister second = is_free(otherwise) ? reg::zero : operand(otherwise);
    as_.emit(id, x(registers_.define_last()), x(first), x(second), asmjit::Imm(holds.code));
}

void Emitter::guard(const Inst& inst) {
    if (inst.relation == Relation::never) return backend::Emitter::guard(inst);
    if (join_last_guard(inst)) return;
    const JumpCondition fails = !test_relation(inst);
    const CodeOffset site = as_.jump_if(fails, 0);
    if (end_of_comparison_ == site) {
        last_guard_ = {site, as_.word_at(site - 4), fails, stub_references_.size()};
    }
    exit_from(site, inst);
}

// Two guards in a row share one jump: if the first fails, CCMP sets the flags as if the second had.
// No value moves between them, so both snapshots hold, and the stub can ask the first again.
bool Emitter::join_last_guard(const Inst& inst) {
    const std::optional<GuardCheck> first = std::exchange(last_guard_, std::nullopt);
    if (!first || first->site + 4 != as_.here()) return false;
    const Question question = question_of(inst);
    const auto [a, b, number, width, is_test] = question.comparison;
    if (is_test || question.is_about_zero() || answer_in_flags(question) ||
        !registers_.locate(a).is_register() ||
        (b != Value::none && !registers_.locate(b).is_register())) {
        return false;
    }

    as_.rewind(first->site);
    const JumpCondition fails = !host_condition(question.relation);
    const host::Gp left = sized(registers_.use(a), width);
    const unsigned has_passed = (!first->fails).code;
    if (b == Value::none && number < 32) {
        as_.ccmp(left, number, flags_for(fails), has_passed);
    } else {
        const HostRegister right = b == Value::none ? constant(number) : registers_.use(b);
        as_.ccmp(left, sized(right, width), flags_for(fails), has_passed);
    }
    forget_flags();
    flags_ = question.comparison;
    joined_guards_.push_back(*first);
    joined_guards_.back().site = as_.jump_if(fails, 0);
    exit_from(joined_guards_.back().site, inst);
    return true;
}

void Emitter::separate_joined_guards() {
    for (const GuardCheck& first : joined_guards_) {
        as_.patch(first.site, as_.label());
        as_.add_word(first.comparison);
        stub_references_[first.reference].site = as_.jump_if(first.fails, 0);
        stub_references_[first.reference + 1].site = as_.jump(0);
    }
}

}  // namespace jit360::jit::a64
