#include "support/mapping.hpp"

#include <sys/mman.h>

#include <memory>
#include <new>

namespace jit360 {
namespace {

constexpr std::size_t large_page = std::size_t{2} << 20U;

}  // namespace

Mapping::Mapping(std::size_t size, Pages pages)
    : size_(pages == Pages::large ? size + 2 * large_page : size),
      start_(mmap(nullptr, size_, PROT_READ | PROT_WRITE,
                  MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0)) {
    if (start_ == MAP_FAILED) throw std::bad_alloc();
    void* data = start_;
    if (pages == Pages::large) {
        std::size_t room = size_;
        std::align(large_page, size, data, room);
        madvise(data, room, MADV_HUGEPAGE);
    }
    data_ = static_cast<std::uint8_t*>(data);
}

void Mapping::use_small_pages_from(std::size_t offset) const {
    std::uint8_t* first = data_ + offset / large_page * large_page;
    madvise(first, static_cast<std::uint8_t*>(start_) + size_ - first, MADV_NOHUGEPAGE);
}

Mapping::~Mapping() {
    munmap(start_, size_);
}

}  // namespace jit360
