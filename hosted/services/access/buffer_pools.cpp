// The pools that GETBUF takes buffers from. A header has the first, their number and their length.
#include "hosted/services/dcb.hpp"
#include "hosted/services/services.hpp"
#include "support/rounding.hpp"

namespace jit360::hosted {
namespace {

constexpr std::uint32_t buffer_pool_header = 8;

}  // namespace

void build_buffer_pool(Task& task, Address area, std::uint32_t count, std::uint32_t length) {
    length = round_up(length, 4U);
    Address link = area;
    for (std::uint32_t index = 0; index < count; ++index) {
        const Address buffer = area + buffer_pool_header + index * length;
        task.cpu.store(link, buffer.value());
        link = buffer;
    }
    task.cpu.store<std::uint32_t>(link, 0);
    task.cpu.store(area + 4, count << 16U | length);
}

void get_buffer_pool(Task& task, Address dcb, std::uint32_t count, std::uint32_t length) {
    const std::uint32_t rounded = round_up(length, 8U);
    const Address area = task.allocate(buffer_pool_header + count * rounded);
    build_buffer_pool(task, area, count, rounded);
    task.cpu.store(dcb + dcb::bufcb, count << 24U | area.value());
}

}  // namespace jit360::hosted
