#include "jit/backend/exit_table.hpp"

#include <cstring>

#include "jit/backend/backend.hpp"
#include "jit/ir/evaluate.hpp"

namespace jit360::jit::backend {
namespace {

using ir::Value;

std::uint64_t read(const ir::Inst& step, const HostFrame& frame, const std::uint8_t* state) {
    std::uint64_t result = 0;
    switch (static_cast<Place::Kind>(step.extra)) {
        case Place::Kind::constant: return step.immediate;
        case Place::Kind::host_register: return frame.registers[step.immediate];
        case Place::Kind::stack: return frame.slots[step.immediate];
        case Place::Kind::state: std::memcpy(&result, state + step.immediate, step.width); break;
    }
    return result;
}

}  // namespace

class ExitTable::Recorder {
public:
    ExitTable& table;
    const ir::Region& region;
    const passes::Lifetimes& lifetimes;
    const RegisterAllocator& allocator;

    /// The step that gives `value`, added with all that it needs if it is not there yet.
    [[nodiscard]] Value step_for(Value value) const {
        const Value known = table.step_of_value_[index(value)];
        if (index(known) < table.value_of_step_.size() &&
            table.value_of_step_[index(known)] == value) {
            return known;
        }
        ir::Inst step = region[value];
        if (lifetimes[index(value)].is_deferred) {
            for (Value& operand : step.operands) {
                if (operand != Value::none) operand = step_for(operand);
            }
        } else {
            const Place place = allocator.locate(value);
            step = {.opcode = ir::Opcode::get,
                    .width = place.width,
                    .extra = static_cast<std::uint16_t>(place.kind),
                    .immediate = place.number};
        }
        table.steps_.push_back(step);
        table.value_of_step_.push_back(value);
        return table.step_of_value_[index(value)] =
                   static_cast<Value>(table.value_of_step_.size() - 1);
    }
};

std::uint32_t ExitTable::add(const ir::Region& region, const passes::Lifetimes& lifetimes,
                             const RegisterAllocator& allocator, const ir::Inst& guard,
                             std::uint32_t tag) {
    if (step_of_value_.size() < region.insts.size()) step_of_value_.resize(region.insts.size());
    value_of_step_.assign(1, Value::none);
    const Recorder recorder{*this, region, lifetimes, allocator};
    Snapshot snapshot{static_cast<std::uint32_t>(steps_.size()),
                      static_cast<std::uint32_t>(writes_.size()), 0, 0, tag};
    for (ir::Write write : region.writes_of(guard)) {
        write.base = recorder.step_for(write.base);
        write.value = recorder.step_for(write.value);
        writes_.push_back(write);
        ++snapshot.writes;
    }
    snapshot.steps = static_cast<std::uint16_t>(value_of_step_.size() - 1);
    snapshots_.push_back(snapshot);
    return first_number_ + size() - 1;
}

std::uint32_t ExitTable::take(std::uint32_t number, const HostFrame& frame, std::uint8_t* state,
                              std::uint8_t* memory) {
    const Snapshot& snapshot = snapshots_[number];
    if (results_.size() <= snapshot.steps) results_.resize(snapshot.steps + 1);
    const auto result = [this](Value step) { return results_[index(step)]; };
    for (unsigned n = 0; n < snapshot.steps; ++n) {
        const ir::Inst& step = steps_[snapshot.first_step + n];
        results_[n + 1] = step.opcode == ir::Opcode::get
                              ? read(step, frame, state)
                              : evaluate(step, {result(step.a()), result(step.b()),
                                                result(step.c()), result(step.d())});
    }
    for (const ir::Write& write :
         std::span(writes_).subspan(snapshot.first_write, snapshot.writes)) {
        std::uint64_t bytes = result(write.value);
        if (write.to_memory) bytes = __builtin_bswap64(bytes << (64 - 8 * write.width));
        std::uint8_t* base = write.to_memory ? memory + result(write.base) : state;
        std::memcpy(base + write.offset, &bytes, write.width);
    }
    return snapshot.tag;
}

std::uint64_t take_exit(Activation* activation, std::uint32_t snapshot, const HostFrame* frame) {
    return guard_failed |
           activation->exits->take(snapshot, *frame, activation->state, activation->memory);
}

std::size_t ExitTable::size_in_bytes() const {
    return steps_.size() * sizeof(ir::Inst) + writes_.size() * sizeof(ir::Write) +
           snapshots_.size() * sizeof(Snapshot);
}

void ExitTable::append(const ExitTable& other) {
    if (snapshots_.empty()) snapshots_.reserve(other.size());
    for (Snapshot snapshot : other.snapshots_) {
        snapshot.first_step += static_cast<std::uint32_t>(steps_.size());
        snapshot.first_write += static_cast<std::uint32_t>(writes_.size());
        snapshots_.push_back(snapshot);
    }
    steps_.insert(steps_.end(), other.steps_.begin(), other.steps_.end());
    writes_.insert(writes_.end(), other.writes_.begin(), other.writes_.end());
}

void ExitTable::clear(std::uint32_t first_number) {
    first_number_ = first_number;
    steps_.clear();
    writes_.clear();
    snapshots_.clear();
}

}  // namespace jit360::jit::backend
