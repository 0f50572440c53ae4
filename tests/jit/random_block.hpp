// A random block of IR, built beside the plain C++ arithmetic that says what it must do. It has far
// more live values, calls, exits and odd addresses than guest code gives, and needs no guest.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <random>
#include <vector>

#include "arch/memory/storage.hpp"
#include "jit/ir/integer.hpp"
#include "support/host.hpp"

namespace jit360::test {

class RandomBlock {
public:
    using State = std::array<std::uint64_t, jit::ir::state_size / 8>;

    /// The block uses only these stretches of memory: near to and far from any base register.
    static constexpr std::array<std::uint32_t, 4> zones{0, 0x1F100, Storage::watch_map_offset,
                                                        0x2345'000};
    static constexpr std::uint32_t zone_size = 5632;
    /// In one more zone, which is only tested for zeros, this alone is not zero.
    static constexpr std::uint32_t nonzero_byte = 0x40000 + zone_size / 2;
    static constexpr std::uint32_t memory_size = zones.back() + zone_size;

    /// Does to `memory` what the block will do.
    RandomBlock(std::uint64_t seed, Byte* memory, HostLevel level);

    jit::ir::Builder builder;
    State before{};
    State after{};
    std::optional<std::uint64_t> result;  ///< Of Backend::run()

private:
    struct Term {
        jit::ir::U64 value;
        std::uint64_t number;
    };
    struct Fact {
        jit::ir::Condition condition;
        bool holds;
    };
    struct Field {
        jit::ir::Pointer at;
        Byte* bytes;
    };

    unsigned below(std::size_t limit) { return static_cast<unsigned>(random_() % limit); }
    std::uint64_t number();
    Term pick();
    Term constant(std::uint64_t number) { return {{builder, number}, number}; }
    Fact fact();
    Field field(std::uint32_t zone);
    Field field() { return field(zones[below(zones.size())]); }
    unsigned length() { return 1 + below(below(2) == 0 ? 20 : 256); }

    void take_step();
    void put(unsigned word, bool is_reached = true);
    std::uint16_t exit(bool is_taken);
    void guard(bool fails);
    void guard_zeros();
    void branch(bool is_taken);
    void change_memory();
    void move_words();
    Term read_memory();
    Term call(const Term& a, const Term& b);
    Term move_bits(const Term& term);
    Term combine(const Term& left, const Term& right);
    Term combine_narrow(const Term& left, const Term& right);

    std::mt19937_64 random_;
    Byte* memory_;
    HostLevel level_;
    std::vector<Term> terms_;
};

}  // namespace jit360::test
