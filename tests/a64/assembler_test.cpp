// The AArch64 assembler keeps within its buffer.
#include "jit/backend/a64/assembler.hpp"

#include <gtest/gtest.h>

#include <vector>

namespace jit360::jit::a64 {
namespace {

constexpr std::uint32_t branch_to_itself = 0x14000000;  // B, with a distance in words of 0

TEST(A64Assembler, PatchesAJumpOnEitherSideOfAContinuation) {
    Assembler assembler;
    assembler.begin(0x100);
    const CodeOffset main_site = assembler.jump(0x100);
    assembler.continue_at(0x800);
    const CodeOffset side_site = assembler.jump(0x800);

    assembler.patch(main_site, 0x110);
    assembler.patch(side_site, 0x820);
    EXPECT_EQ(assembler.word_at(main_site), branch_to_itself + 4);
    EXPECT_EQ(assembler.word_at(side_site), branch_to_itself + 8);
}

// In a small cache, a region's main paths can run past the place where its side paths are to begin.
// A site in that stretch then looks like a side path's, and seems to lie beyond the code.
TEST(A64Assembler, WritesNothingBeyondTheCodeWhenMainPathsOverrun) {
    constexpr CodeOffset side_paths = 16;
    constexpr CodeOffset end_of_main_paths = 64;
    constexpr CodeOffset watched = 256;

    // An earlier region leaves known words in the buffer, where a stray store will show.
    Assembler assembler;
    assembler.begin(0);
    while (assembler.here() < watched) assembler.jump(assembler.here());
    const std::span<const std::uint8_t> buffer = assembler.bytes();
    const std::vector before(buffer.begin() + end_of_main_paths, buffer.end());

    assembler.begin(0);
    std::vector<CodeOffset> sites;
    while (assembler.here() < end_of_main_paths) sites.push_back(assembler.jump(0));
    assembler.continue_at(side_paths);
    for (const CodeOffset site : sites) assembler.patch(site, 0x1000);

    ASSERT_EQ(assembler.bytes().data(), buffer.data());
    EXPECT_EQ(assembler.bytes().size(), end_of_main_paths);
    EXPECT_EQ(std::vector(buffer.begin() + end_of_main_paths, buffer.end()), before);
}

}  // namespace
}  // namespace jit360::jit::a64
