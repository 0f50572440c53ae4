// The executable memory of the code cache, and where code goes in it.
//
// The pages are mapped twice, so that no address is both writable and executable. Only this class
// has the writable view, and it tells the host's instruction cache of every write.
//
// The space is a row of *segments*, each within the reach of the host's conditional branches. Main
// paths fill the lower half of a segment, and side paths the upper.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>

namespace jit360::jit::backend {

/// Positions in the code cache are offsets from its start. Offset 0 is where control goes when
/// there is no region to go to.
using CodeOffset = std::uint32_t;

/// How far the host's branches go, in bytes either way.
struct BranchReach {
    std::size_t conditional;
    std::size_t unconditional;
};

/// Each back end defines it.
BranchReach branch_reach();

struct NoExecutableMemory : std::runtime_error {
    NoExecutableMemory() : std::runtime_error("the host gives no executable memory") {}
};

class CodeSpace {
public:
    using Code = std::span<const std::uint8_t>;

    /// The size is a wish. Pages cost nothing until they are written. Throws NoExecutableMemory.
    explicit CodeSpace(std::size_t size);
    ~CodeSpace();
    CodeSpace(const CodeSpace&) = delete;
    CodeSpace& operator=(const CodeSpace&) = delete;

    [[nodiscard]] std::size_t size() const { return size_; }
    /// The executable view.
    [[nodiscard]] const std::uint8_t* start() const { return executable_; }
    [[nodiscard]] CodeOffset main_end() const { return main_end_; }
    [[nodiscard]] CodeOffset side_end() const { return side_end_; }

    /// Code at offset 0, which clear() keeps.
    void set_prelude(Code prelude);
    /// Whether this segment can take so many more bytes.
    [[nodiscard]] bool has_room_for(std::size_t main, std::size_t side) const;
    void append(Code main, Code side);
    /// Moves on to the next segment, unless there is none or this one is still empty.
    bool open_segment();
    /// Changes code that may have run.
    void patch(CodeOffset position, Code bytes);
    void patch_word(CodeOffset position, std::uint32_t word);
    [[nodiscard]] std::uint32_t word_at(CodeOffset position) const;
    void clear();

    /// For an emulator that keeps its translations of our code whatever the instruction cache is
    /// told. From now on, pages that change lose their permission to execute for a moment.
    void distrust_cache_maintenance() { distrusts_maintenance_ = true; }

private:
    bool map_views();
    void ask_for_large_page(CodeOffset position, std::size_t added, bool is_first);
    void write(CodeOffset position, Code bytes);
    void expire(CodeOffset first, CodeOffset end);
    void enter_segment(CodeOffset start);

    std::size_t size_;
    std::uint8_t* executable_ = nullptr;
    std::uint8_t* writable_ = nullptr;
    bool distrusts_maintenance_ = false;
    CodeOffset end_of_prelude_ = 0;
    CodeOffset main_end_ = 0;
    CodeOffset middle_ = 0;
    CodeOffset side_end_ = 0;
    CodeOffset segment_start_ = 0;
    CodeOffset segment_end_ = 0;
};

}  // namespace jit360::jit::backend
