// What each guard must do when it fails, kept as data instead of code.
//
// A guard's stub only saves the host registers. Its snapshot then finds the values that the main
// path had computed, derives from them those that it had put off, and writes them out.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "jit/backend/place.hpp"
#include "jit/backend/register_allocator.hpp"
#include "jit/ir/ir.hpp"
#include "jit/passes/liveness.hpp"

namespace jit360::jit::backend {

/// The stack frame of translated code.
struct HostFrame {
    std::array<std::uint64_t, stack_slots> slots;
    std::array<std::uint64_t, max_host_registers> registers;  ///< Saved when a guard fails
};

class ExitTable {
public:
    /// Records the exit of `guard` as the allocator stands now, and returns the snapshot's number.
    std::uint32_t add(const ir::Region& region, const passes::Lifetimes& lifetimes,
                      const RegisterAllocator& allocator, const ir::Inst& guard, std::uint32_t tag);

    /// Makes the snapshot's writes, and returns its tag.
    std::uint32_t take(std::uint32_t number, const HostFrame& frame, std::uint8_t* state,
                       std::uint8_t* memory);

    [[nodiscard]] std::size_t size_in_bytes() const;
    /// How many snapshots it has.
    [[nodiscard]] std::uint32_t size() const {
        return static_cast<std::uint32_t>(snapshots_.size());
    }
    /// The other's snapshots have the numbers that follow this one's.
    void append(const ExitTable& other);
    /// add() then numbers its snapshots from `first_number`.
    void clear(std::uint32_t first_number = 0);

private:
    class Recorder;

    struct Snapshot {
        std::uint32_t first_step;
        std::uint32_t first_write;
        std::uint16_t steps;
        std::uint16_t writes;
        std::uint32_t tag;
    };

    // In both of these, values number the steps of the snapshot from 1. A step is a pure operation,
    // or a `get` whose `extra` is the Place::Kind to read.
    std::vector<ir::Inst> steps_;
    std::vector<ir::Write> writes_;
    std::vector<Snapshot> snapshots_;
    std::uint32_t first_number_ = 0;

    std::vector<ir::Value> step_of_value_;  ///< Trusted only where value_of_step_ agrees
    std::vector<ir::Value> value_of_step_;  ///< Of the snapshot being recorded
    std::vector<std::uint64_t> results_;
};

}  // namespace jit360::jit::backend
