// GETMAIN and FREEMAIN.
#include <fmt/core.h>

#include <algorithm>

#include "hosted/services/services.hpp"

namespace jit360::hosted {
namespace {

constexpr std::uint32_t page = 4096;
constexpr std::uint32_t not_available = 4;

/// The parameter list of SVC 4 and SVC 5.
struct Request {
    std::uint32_t length;  ///< Or the address of the lengths
    Address addresses;
    Byte mode;
    Byte subpool;

    explicit Request(Task& task)
        : length(task.word(task.address_in(1)) & Address::mask),
          addresses(task.address_at(task.address_in(1) + 4)),
          mode(task.cpu.fetch<Byte>(task.address_in(1) + 8)),
          subpool(task.cpu.fetch<Byte>(task.address_in(1) + 9)) {}

    [[nodiscard]] bool is_variable() const { return (mode & 0xC0) == 0xC0; }
    [[nodiscard]] bool is_list() const { return (mode & 0xC0) == 0x80; }
    [[nodiscard]] bool is_conditional() const { return (mode & 0x20) != 0; }
    [[nodiscard]] std::uint32_t boundary() const { return (mode & 0x10) != 0 ? page : 8; }
};

[[noreturn]] void lacks(Task& task, unsigned svc, std::uint32_t length) {
    abend(0x800 + svc, fmt::format("GETMAIN asks for {} bytes, and the largest free area has {}",
                                   length, task.pool.largest()));
}

[[noreturn]] void not_allocated(unsigned svc, Address start, std::uint32_t length) {
    if (!start.is_aligned(8)) {
        abend(0x900 + svc, fmt::format("FREEMAIN: {:06X} is not on a doubleword", start.value()));
    }
    abend(0xA00 + svc, fmt::format("FREEMAIN: the {} bytes at {:06X} are not all allocated", length,
                                   start.value()));
}

/// Without an address and a length, frees the whole subpool.
bool release(Task& task, Address start, std::uint32_t length, Byte subpool) {
    if (length == 0 && subpool != 0 && subpool < 128) task.pool.free_subpool(subpool);
    return task.pool.free(start, length);
}

std::vector<std::uint32_t> lengths_of(Task& task, const Request& request) {
    if (!request.is_list()) return {request.length};
    std::vector<std::uint32_t> lengths;
    for (Address at(request.length);; at = at + 4) {
        const std::uint32_t entry = task.word(at);
        lengths.push_back(entry & Address::mask);
        if ((entry & end_of_list) != 0) return lengths;
        if (lengths.size() == page) abend(0x604, "the list of lengths has no end");
    }
}

}  // namespace

void getmain_list(Task& task) {
    const Request request(task);
    std::vector<std::uint32_t> lengths = lengths_of(task, request);
    if (request.is_variable()) {
        const std::uint32_t least = task.word(Address(request.length)) & Address::mask;
        const std::uint32_t most = task.word(Address(request.length) + 4) & Address::mask;
        // A compiler asks for all there is. Its later phases and its buffers must still fit.
        const std::uint32_t kept = task.program.load_module ? task.pool.largest() / 8 : 0;
        const std::uint32_t room =
            (task.pool.largest() - kept) / request.boundary() * request.boundary();
        lengths = {(std::max(least, std::min(most, room)) + 7) / 8 * 8};
    }
    std::vector<Address> areas;
    for (const std::uint32_t length : lengths) {
        const auto area = task.pool.allocate(length, request.subpool, request.boundary());
        if (!area) {
            for (std::size_t i = 0; i < areas.size(); ++i) task.pool.free(areas[i], lengths[i]);
            if (!request.is_conditional()) lacks(task, 4, length);
            task.gpr(15) = not_available;
            return;
        }
        areas.push_back(*area);
    }
    for (std::uint32_t i = 0; i < areas.size(); ++i) {
        task.cpu.store(request.addresses + 4 * i, areas[i].value());
    }
    if (request.is_variable()) task.cpu.store(request.addresses + 4, lengths.front());
    task.gpr(15) = 0;
}

void freemain_list(Task& task) {
    const Request request(task);
    std::vector<std::uint32_t> lengths = lengths_of(task, request);
    if (request.is_variable()) lengths = {task.word(request.addresses + 4)};
    task.gpr(15) = 0;
    for (std::uint32_t i = 0; i < lengths.size(); ++i) {
        const Address start = task.address_at(request.addresses + 4 * i);
        if (release(task, start, lengths[i], request.subpool)) continue;
        if (!request.is_conditional()) not_allocated(5, start, lengths[i]);
        task.gpr(15) = not_available;
    }
}

void register_form_storage(Task& task) {
    const std::uint32_t length = task.gpr(0) & Address::mask;
    const auto subpool = static_cast<Byte>(task.gpr(0) >> 24U);
    if (static_cast<std::int32_t>(task.gpr(1)) < 0) {
        const std::optional<Address> area = task.pool.allocate(length, subpool);
        if (!area) lacks(task, 10, length);
        task.gpr(1) = area->value();
    } else if (!release(task, task.address_in(1), length, subpool)) {
        not_allocated(10, task.address_in(1), length);
    }
    task.gpr(15) = 0;
}

void extended_form_storage(Task& task) {
    const std::uint32_t length = task.gpr(0);
    const std::uint32_t mode = task.gpr(15);
    const auto subpool = static_cast<Byte>(mode >> 8U);
    const bool is_unconditional = (mode & 2U) != 0;
    bool succeeded = false;
    if ((mode & 1U) != 0) {
        succeeded = release(task, task.address_in(1), length, subpool);
        if (!succeeded && is_unconditional) not_allocated(120, task.address_in(1), length);
    } else if (const auto area = task.pool.allocate(length, subpool, (mode & 4U) != 0 ? page : 8)) {
        succeeded = true;
        task.gpr(1) = area->value();
    } else if (is_unconditional) {
        lacks(task, 120, length);
    }
    task.gpr(15) = succeeded ? 0 : not_available;
}

}  // namespace jit360::hosted
