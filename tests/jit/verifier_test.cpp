// The IR's verifier, on regions that each break one rule.
#include "jit/ir/verifier.hpp"

#include <gtest/gtest.h>

#include "jit/ir/builder.hpp"

namespace jit360::jit::ir {
namespace {

class Verifying : public testing::Test {
protected:
    Verifying() { b.begin_block(b.new_block()); }
    std::string verdict() { return find_fault(b.region()).value_or("sound"); }

    Builder b;
};

TEST_F(Verifying, ASoundRegionPasses) {
    b.put(4, 0, b.get(4, 4));
    EXPECT_EQ(verdict(), "the last block has no end");
    b.link(0, 1);
    EXPECT_EQ(verdict(), "sound");
}

TEST_F(Verifying, AValueStaysInItsBlock) {
    const Value value = b.get(4, 4);
    const std::uint16_t next = b.new_block();
    b.jump(next);
    b.begin_block(next);
    b.put(4, 0, value);
    EXPECT_EQ(verdict(), "v5, put: an operand has not been computed on this path");
}

TEST_F(Verifying, AValueStaysOnItsSidePath) {
    const Value branch = b.begin_branch(b.compare(Relation::equal, 4, b.get(4, 0), b.get(4, 4)));
    const Value value = b.get(4, 8);
    b.link(0, 1);
    b.end_branch(branch);
    b.begin_exit();
    b.put(4, 0, value);
    b.guard_budget(1, b.end_exit());
    EXPECT_EQ(verdict(),
              "v7, guard_budget: a value that it writes has not been computed on this path");
}

TEST_F(Verifying, OperandsFollowTheTableOfOpcodes) {
    b.put(4, 0, Value::none);
    EXPECT_EQ(verdict(), "v2, put: it lacks an operand");
}

TEST_F(Verifying, APutStaysInTheState) {
    b.put(8, state_size - 4, b.get(8, 0));
    EXPECT_EQ(verdict(), "v3, put: it writes beyond the state");
}

}  // namespace
}  // namespace jit360::jit::ir
