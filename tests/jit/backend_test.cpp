// The host's back end and the code cache, on IR that no guest made.
#include <gtest/gtest.h>

#include <cstring>
#include <random>
#include <thread>

#include "jit/passes/liveness.hpp"
#include "jit/runtime/code_cache.hpp"
#include "tests/jit/random_block.hpp"

namespace jit360::jit {
namespace {

using test::RandomBlock;

RegionKey key_of(std::uint32_t address) {
    return {address};
}

/// A code cache, with a state to run its regions on.
class Bench {
public:
    explicit Bench(std::size_t size, HostLevel level = best_host_level()) : cache(size, level) {}

    /// Returns the entry.
    CodeOffset install(std::uint32_t key, ir::Region& region) {
        passes::Lifetimes lifetimes;
        passes::remove_dead_puts(region);
        passes::remove_dead_code(region, lifetimes);
        const backend::Placement placement = cache.placement();
        const backend::HostCode code = cache.backend().emit(region, lifetimes, placement, exits);
        if (!cache.has_room_for(code, 0)) throw std::length_error("the cache is full");
        CodeCache::Written written = cache.write(code);
        for (const auto& [target, site] : code.links)
            written.links.push_back({key_of(target), site});
        cache.publish(cache.add(key_of(key), written));
        return placement.main;
    }

    /// A region that adds `addend` to word 0 of the state, unless word 1 is its own key, and goes
    /// to `next` in the way given.
    CodeOffset install_step(std::uint32_t key, std::uint64_t addend, ir::Opcode way,
                            std::uint32_t next) {
        ir::Builder b;
        b.begin_block(b.region().entry_block = b.new_block());
        b.begin_exit();
        b.put(8, 16, b.constant(key));
        b.guard(ir::U64(b, b.get(8, 8)).differs_from(key), b.end_exit());
        b.put(8, 0, (ir::U64(b, b.get(8, 0)) + addend).value());
        if (way == ir::Opcode::link) {
            b.link(next, 1);
        } else {
            b.dispatch((ir::U64(b, b.get(8, 24)) + next).value(), 1, way);
        }
        return install(key, b.region());
    }

    std::uint64_t run(CodeOffset entry, std::int64_t budget = 1000) {
        backend::Activation activation{reinterpret_cast<std::uint8_t*>(state.data()), memory,
                                       &exits, budget};
        return cache.backend().run(entry, activation);
    }

    /// The result of a run, and what it added up.
    std::pair<std::uint64_t, std::uint64_t> sum_from(CodeOffset entry, std::int64_t budget = 1000) {
        state[0] = 0;
        const std::uint64_t result = run(entry, budget);
        return {result, state[0]};
    }

    CodeCache cache;
    backend::ExitTable exits;
    RandomBlock::State state{};
    Byte* memory = nullptr;
};

using Outcome = std::pair<std::uint64_t, std::uint64_t>;

/// `--gtest_random_seed=N` picks other blocks.
TEST(Backend, RandomBlocksDoWhatTheyShould) {
    constexpr std::uint64_t blocks = 400;
    const std::uint64_t first = blocks * GTEST_FLAG_GET(random_seed);
    const Mapping expected(RandomBlock::memory_size);
    const Mapping actual(RandomBlock::memory_size);
    expected.data()[RandomBlock::nonzero_byte] = actual.data()[RandomBlock::nonzero_byte] = 0x10;
    for (const HostLevel level : supported_host_levels()) {
        Bench bench(std::size_t{1} << 20U, level);
        bench.memory = actual.data();
        for (std::uint64_t seed = first; seed < first + blocks; ++seed) {
            SCOPED_TRACE(std::string(name(level)) + ", seed " + std::to_string(seed));
            std::minstd_rand bytes(seed + 1);
            for (const std::uint32_t zone : RandomBlock::zones) {
                Byte* start = expected.data() + zone;
                if (seed % 20 == 0)
                    std::generate_n(start, RandomBlock::zone_size,
                                    [&] { return static_cast<Byte>(bytes()); });
                std::memcpy(actual.data() + zone, start, RandomBlock::zone_size);
            }
            RandomBlock block(seed, expected.data(), level);
            bench.cache.clear();
            bench.state = block.before;
            ASSERT_EQ(bench.run(bench.install(0, block.builder.region())), *block.result);
            ASSERT_EQ(bench.state, block.after);
            for (const std::uint32_t zone : RandomBlock::zones) {
                ASSERT_EQ(std::memcmp(actual.data() + zone, expected.data() + zone,
                                      RandomBlock::zone_size),
                          0);
            }
        }
    }
}

// Each change is to code that has just run, which a stale instruction cache would still hold.
TEST(CodeCache, ChangedCodeRunsAsChanged) {
    Bench bench(0);
    const CodeOffset entry = bench.install_step(2, 1, ir::Opcode::link, 0xABCDE4);
    EXPECT_EQ(bench.sum_from(entry), Outcome(0xABCDE4, 1));
    bench.install_step(0xABCDE4, 10, ir::Opcode::link, 6);
    EXPECT_EQ(bench.sum_from(entry), Outcome(6, 11));
    EXPECT_EQ(bench.sum_from(entry, 0), Outcome(0xABCDE4, 1));
    bench.cache.withdraw(1);
    EXPECT_EQ(bench.sum_from(entry), Outcome(0xABCDE4, 1));
    bench.cache.clear();
    ASSERT_EQ(bench.install_step(2, 100, ir::Opcode::link, 8), entry);
    EXPECT_EQ(bench.sum_from(entry), Outcome(8, 100));
}

TEST(CodeCache, AnInlineCacheKeepsItsFirstKeyAndLooksUpOthers) {
    constexpr std::uint32_t first = 0xABCDE4;
    Bench bench(0);
    const CodeOffset entry = bench.install_step(2, 1, ir::Opcode::dispatch_cached, first);
    const std::uint64_t report = bench.run(entry);
    ASSERT_EQ(static_cast<std::uint32_t>(report), first);
    bench.cache.fill_inline_cache(static_cast<CodeOffset>(report >> backend::empty_cache_shift),
                                  key_of(first));
    EXPECT_EQ(bench.sum_from(entry), Outcome(first, 1));
    for (const std::uint32_t distance : {0U, 2U, 0x1000U}) {
        bench.state[3] = distance;
        bench.install_step(first + distance, 10 + distance, ir::Opcode::link, 6);
        EXPECT_EQ(bench.sum_from(entry), Outcome(6, 11 + distance));
        EXPECT_EQ(bench.sum_from(entry, 0), Outcome(first + distance, 1));
    }
    bench.state[3] = 0;
    bench.cache.withdraw(1);
    EXPECT_EQ(bench.sum_from(entry), Outcome(first, 1));
}

TEST(CodeCache, ADispatchFindsOnlyTheRegionWithItsTagAndAddend) {
    constexpr std::uint32_t modes = 0x08000000, addend = 0x1800;
    Bench bench(0);
    ir::Builder b;
    b.begin_block(b.region().entry_block = b.new_block());
    b.dispatch(b.constant(0x100), 1, ir::Opcode::dispatch, modes, b.get(4, 24));
    const CodeOffset entry = bench.install(2, b.region());
    bench.state[1] = 1;
    bench.install_step(0x100, 1, ir::Opcode::link, 6);
    EXPECT_EQ(bench.sum_from(entry), Outcome(modes + 0x100, 0));
    bench.install_step(modes + 0x100, 10, ir::Opcode::link, 6);
    EXPECT_EQ(bench.sum_from(entry), Outcome(6, 10));
    bench.state[3] = addend;
    EXPECT_EQ(bench.sum_from(entry), Outcome(modes + 0x100, 0));
}

// On AArch64 that is 128 segments, with jumps of nearly 128 MiB in both directions.
TEST(CodeCache, JumpsReachAcrossTheLargestCache) {
    Bench bench(std::size_t{1} << 30U);
    const CodeOffset entry = bench.install_step(2, 1, ir::Opcode::link, 4);
    std::size_t segments = 1;
    for (; bench.cache.open_segment(); ++segments) bench.install_step(100, 0, ir::Opcode::link, 0);
    const backend::BranchReach reach = backend::branch_reach();
    EXPECT_EQ(segments, reach.unconditional / reach.conditional);
    EXPECT_EQ(bench.cache.region_at(bench.install_step(102, 0, ir::Opcode::link, 0)), segments);

    bench.install_step(4, 10, ir::Opcode::dispatch, 6);
    EXPECT_EQ(bench.sum_from(entry), Outcome(6, 11));
    bench.install_step(6, 100, ir::Opcode::dispatch_cached, 8);
    const std::uint64_t report = bench.run(entry);
    bench.cache.fill_inline_cache(static_cast<CodeOffset>(report >> backend::empty_cache_shift),
                                  key_of(8));
    bench.install_step(8, 1000, ir::Opcode::link, 2);
    EXPECT_EQ(bench.sum_from(entry, 7), Outcome(2, 2222));
    bench.state[1] = 8;
    EXPECT_EQ(bench.sum_from(entry), Outcome(backend::guard_failed + 1, 111));
    EXPECT_EQ(bench.state[2], 8U);
}

TEST(CodeCache, OneThreadRunsWhatAnotherWrote) {
    Bench bench(0);
    for (std::uint64_t round = 1; round < 20; ++round) {
        CodeOffset entry = 0;
        std::thread([&] {
            bench.cache.clear();
            entry = bench.install_step(2, round, ir::Opcode::link, 4);
        }).join();
        EXPECT_EQ(bench.sum_from(entry), Outcome(4, round));
    }
}

}  // namespace
}  // namespace jit360::jit
