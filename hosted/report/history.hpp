// The last stretch of a run, instruction by instruction.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include <string>
#include "arch/isa/instruction.hpp"
#include "arch/memory/storage.hpp"

namespace jit360::hosted {

/// The last record that a program read from one file.
struct RecordRead {
    std::string file;
    std::size_t number = 0;
    Extent area;
    Address request;  ///< Within the statement that read it
};

struct History {
    /// An instruction, with any service that it asked for.
    struct Step {
        Address address;
        Address next;             ///< Where control went
        Instruction instruction;  ///< Zeros if none could be fetched
        /// What the base registers of the address fields at bytes 2 and 4 held.
        std::array<std::uint32_t, 2> bases{};
        std::uint16_t changed = 0;  ///< Bit N stands for general register N

        [[nodiscard]] bool branched() const { return next != address + instruction.length(); }
    };

    struct Store {
        std::size_t step = 0;
        Extent extent;
    };

    std::vector<Step> steps;
    std::vector<Store> stores;
    bool is_whole_run = false;

    /// The last step before step `end` that changed the register.
    [[nodiscard]] std::optional<std::size_t> last_change(Register r, std::size_t end) const {
        while (end-- > 0) {
            if ((steps[end].changed >> r.number() & 1U) != 0) return end;
        }
        return std::nullopt;
    }

    /// The last store before step `end` into any of the field, or null.
    [[nodiscard]] const Store* last_store(Extent field, std::size_t end) const {
        for (std::size_t index = stores.size(); index-- > 0;) {
            const Store& store = stores[index];
            if (store.step < end && store.extent.overlaps(field)) return &store;
        }
        return nullptr;
    }
};

}  // namespace jit360::hosted
