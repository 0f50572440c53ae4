// Assigns host registers in the one forward pass that emits code.
//
// A value that was got from the state or put into it can be read back from there, so evicting it
// is free; a get emits nothing until its value is needed. Otherwise the value whose next use is
// furthest goes to the stack.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "jit/backend/place.hpp"
#include "jit/ir/ir.hpp"
#include "jit/passes/liveness.hpp"

namespace jit360::jit::backend {

/// The code that the allocator needs emitted. None of it may change the host's flags.
class Mover {
public:
    virtual ~Mover() = default;
    virtual void move(HostRegister to, Place from) = 0;
    virtual void exchange(HostRegister a, HostRegister b) = 0;
    virtual void spill(unsigned slot, HostRegister from) = 0;
};

struct RegisterSet {
    std::span<const HostRegister> allocatable;  ///< In order of preference
    std::span<const HostRegister> preserved;    ///< Those of them that survive a call
};

struct Move {
    HostRegister to = HostRegister::none;
    Place from;
};

/// Thrown when a region has more live values than the stack has slots.
struct OutOfStackSlots {};

class RegisterAllocator {
public:
    /// Which value is where. Those past their last use do not count.
    struct Contents {
        std::array<ir::Value, max_host_registers> registers{};
        std::array<ir::Value, ir::state_size / 4> words{};
        std::array<std::uint8_t, ir::state_size / 4> word_widths{};
        std::array<ir::Value, stack_slots> slots{};
        unsigned slots_used = 0;
    };

    RegisterAllocator(RegisterSet registers, Mover& mover) : set_(registers), mover_(mover) {}

    void begin_region(const ir::Region& region, const passes::Lifetimes& lifetimes);
    /// Moves on to an instruction. The registers handed out for it stay locked until the next.
    void begin_inst(std::size_t position);
    [[nodiscard]] const Contents& contents() const { return contents_; }
    void restore(const Contents& contents);
    void prefer(ir::Value value, HostRegister reg) { records_[index(value)].preference = reg; }

    // Operands.
    [[nodiscard]] Place locate(ir::Value value) const;
    HostRegister use(ir::Value value);
    /// Leaves a constant as it is, and a value in memory too if this is its last use.
    Place use_in_place(ir::Value value);
    /// Whether the value is in a register, and has no use after this instruction.
    [[nodiscard]] bool is_expendable(ir::Value value) const;

    // The result of the current instruction.
    /// A register that holds none of its operands.
    HostRegister define();
    /// Perhaps the register of `operand`, which must be read before the result is written.
    HostRegister define_over(ir::Value operand);
    /// Perhaps that of any operand, all of which are read before the result is written.
    HostRegister define_last();
    /// A register that starts out equal to `operand`.
    HostRegister define_as_copy(ir::Value operand);
    void define_in(HostRegister reg, ir::Value value);
    HostRegister temporary();
    /// Frees and locks a register that the host insists on. Comes before any use().
    void vacate(HostRegister reg);

    // The state.
    void note_in_state(ir::Value value, unsigned offset, unsigned width);
    /// Rescues the values that live only in bytes about to be overwritten.
    void overwrite_state(unsigned offset, unsigned size);

    /// Saves what must outlive the current instruction, a call, and loads its arguments.
    void prepare_call(std::span<const HostRegister> argument_registers);
    /// Makes the moves as if all at once.
    void shuffle(std::span<Move> moves);

private:
    struct Record {
        HostRegister reg = HostRegister::none;
        HostRegister preference = HostRegister::none;
        std::int8_t word = -1;
        std::int16_t slot = -1;
        std::uint16_t next_use = 0;
    };

    [[nodiscard]] ir::Value current() const { return static_cast<ir::Value>(now_); }
    [[nodiscard]] std::size_t last_use(ir::Value value) const {
        return value == ir::Value::none ? 0 : (*lifetimes_)[index(value)].last_use;
    }
    ir::Value& occupant(HostRegister reg) {
        return contents_.registers[static_cast<unsigned>(reg)];
    }
    [[nodiscard]] bool is_locked(HostRegister reg) const {
        return (locked_ >> static_cast<unsigned>(reg) & 1U) != 0;
    }
    HostRegister lock(HostRegister reg) {
        locked_ |= 1U << static_cast<unsigned>(reg);
        return reg;
    }
    bool is_free(HostRegister reg) { return !is_locked(reg) && last_use(occupant(reg)) < now_; }

    HostRegister find_free(std::span<const HostRegister> candidates);
    HostRegister allocate(ir::Value value);
    HostRegister choose_victim();
    void bind(HostRegister reg, ir::Value value);
    void release(HostRegister reg);
    void relocate(HostRegister reg, std::span<const HostRegister> candidates);
    void keep_in_memory(HostRegister reg);
    void record_contents(bool present);

    RegisterSet set_;
    Mover& mover_;
    const ir::Region* region_ = nullptr;
    const passes::Lifetimes* lifetimes_ = nullptr;
    std::vector<Record> records_;
    Contents contents_;
    std::size_t now_ = 0;
    std::uint32_t locked_ = 0;
};

}  // namespace jit360::jit::backend
