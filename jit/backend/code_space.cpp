#include "jit/backend/code_space.hpp"

#include <asmjit/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <system_error>

#include "support/rounding.hpp"

namespace jit360::jit::backend {
namespace {

/// Whole host pages of any size, and within the reach of a jump.
std::size_t usable_size(std::size_t wanted) {
    constexpr std::size_t grain = std::size_t{64} << 10U;
    return std::clamp(wanted, grain, branch_reach().unconditional) / grain * grain;
}

CodeOffset aligned(std::size_t size) {
    return round_up(static_cast<CodeOffset>(size), 16);
}

}  // namespace

CodeSpace::CodeSpace(std::size_t size) : size_(usable_size(size)) {
    asmjit::VirtMem::DualMapping views{};
    if (allocDualMapping(&views, size_, asmjit::VirtMem::MemoryFlags::kAccessRWX) != 0) {
        throw std::runtime_error("the host gives no executable memory; try --engine interp");
    }
    executable_ = static_cast<std::uint8_t*>(views.rx);
    writable_ = static_cast<std::uint8_t*>(views.rw);
    enter_segment(0);
}

CodeSpace::~CodeSpace() {
    asmjit::VirtMem::DualMapping views{executable_, writable_};
    releaseDualMapping(&views, size_);
}

void CodeSpace::enter_segment(CodeOffset start) {
    const std::size_t length = std::min(size_ - start, branch_reach().conditional);
    segment_start_ = main_end_ = std::max(start, end_of_prelude_);
    middle_ = side_end_ = start + static_cast<CodeOffset>(length / 2);
    segment_end_ = start + static_cast<CodeOffset>(length);
}

void CodeSpace::set_prelude(Code prelude) {
    patch(0, prelude);
    end_of_prelude_ = aligned(prelude.size());
    enter_segment(0);
}

bool CodeSpace::has_room_for(std::size_t main, std::size_t side) const {
    return main_end_ + main <= middle_ && side_end_ + side <= segment_end_;
}

void CodeSpace::append(Code main, Code side) {
    write(main_end_, main);
    write(side_end_, side);
    main_end_ += aligned(main.size());
    side_end_ += aligned(side.size());
}

bool CodeSpace::open_segment() {
    if (segment_end_ == size_ || main_end_ == segment_start_) return false;
    enter_segment(segment_end_);
    return true;
}

void CodeSpace::patch(CodeOffset position, Code bytes) {
    write(position, bytes);
    expire(position, position + static_cast<CodeOffset>(bytes.size()));
}

void CodeSpace::patch_word(CodeOffset position, std::uint32_t word) {
    patch(position, {reinterpret_cast<const std::uint8_t*>(&word), sizeof word});
}

std::uint32_t CodeSpace::word_at(CodeOffset position) const {
    std::uint32_t word = 0;
    std::memcpy(&word, writable_ + position, sizeof word);
    return word;
}

void CodeSpace::clear() {
    if (main_end_ != end_of_prelude_) {
        expire(end_of_prelude_, main_end_);
        expire(middle_, side_end_);
    }
    enter_segment(0);
}

// Data caches act as if indexed by physical address, so the executable view serves for both the
// cleaning and the invalidation. An instruction cache may know a line by that address alone.
void CodeSpace::write(CodeOffset position, Code bytes) {
    std::ranges::copy(bytes, writable_ + position);
    char* first = reinterpret_cast<char*>(executable_ + position);
    __builtin___clear_cache(first, first + bytes.size());
}

void CodeSpace::expire(CodeOffset first, CodeOffset end) {
    if (!distrusts_maintenance_) return;
    if (first == end) return;
    first -= first % static_cast<CodeOffset>(sysconf(_SC_PAGESIZE));
    for (const int protection : {PROT_READ, PROT_READ | PROT_EXEC}) {
        if (mprotect(executable_ + first, end - first, protection) != 0) {
            throw std::system_error(errno, std::generic_category(), "cannot renew host code");
        }
    }
}

}  // namespace jit360::jit::backend
