#pragma once

#include <cstddef>
#include <cstdint>

namespace jit360 {

/// Zeroed host memory that costs nothing until it is touched.
class Mapping {
public:
    /// One large page costs about as much to touch as a few dozen small ones, or less.
    /// They suit memory that is used in dense stretches. The host may ignore the wish.
    enum class Pages : std::uint8_t { small, large };

    /// Throws std::bad_alloc if the host refuses.
    explicit Mapping(std::size_t size, Pages pages = Pages::small);
    ~Mapping();
    Mapping(const Mapping&) = delete;
    Mapping& operator=(const Mapping&) = delete;

    /// Takes back the wish for large pages, from about this offset to the end.
    void use_small_pages_from(std::size_t offset) const;

    [[nodiscard]] std::uint8_t* data() const { return data_; }

private:
    std::size_t size_;
    void* start_;
    std::uint8_t* data_;
};

}  // namespace jit360
