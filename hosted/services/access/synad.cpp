#include "hosted/services/access/synad.hpp"

#include <fmt/core.h>

#include <utility>

#include "hosted/library/stored_data_set.hpp"
#include "hosted/link/save_area.hpp"
#include "hosted/services/dcb.hpp"

namespace jit360::hosted {

bool Synad::has_routine(Address dcb) const {
    return task_.address_at(dcb + dcb::synad).value() > 1;
}

void Synad::enter(Address dcb, Address request, bool is_input, const std::string& cause,
                  std::function<void()> then) {
    if (!has_routine(dcb)) abend(0x001, cause);
    cause_ = cause;
    before_ = task_.cpu.state;
    then_ = std::move(then);
    const Address routine = task_.address_at(dcb + dcb::synad);
    task_.gpr(0) = request.value();
    task_.gpr(1) = (is_input ? 0x80000000U : 0x40000000U) | dcb.value();
    task_.gpr(14) = blocks_.address_of(Routine::after_synad).value();
    task_.gpr(15) = routine.value();
    task_.cpu.state.psw.instruction_address = routine;
}

void Synad::resume() {
    if (!then_) abend(0x001, "a SYNAD routine has returned twice");
    task_.restore(before_);
    std::exchange(then_, nullptr)();
}

void Synad::analyse() {
    // A variable record in a variable block, whose text begins at byte 50.
    constexpr std::uint32_t message_size = 128;
    constexpr std::uint32_t text_offset = 50;
    constexpr std::uint32_t area_size = save_area_size + message_size;
    constexpr std::uint32_t release = 0xFF;
    Cpu& cpu = task_.cpu;
    const Address old_area = task_.address_in(13);
    task_.gpr(0) = 0;
    if (task_.gpr(15) >> 24U == release) {
        task_.gpr(13) = task_.word(old_area + back_chain);
        if (!task_.pool.free(old_area, area_size)) task_.gpr(0) = 8;
        return;
    }
    const Address area = task_.allocate(area_size);
    const Address message = area + save_area_size;
    cpu.store(area + back_chain, old_area.value());
    const std::string text = fmt::format("{:{}}{:8.8},{:8.8},{}", "", text_offset,
                                         task_.options.step.job, task_.options.step.name, cause_);
    cpu.store(message, encode_name(text, message_size));
    cpu.store(message, std::uint64_t{message_size} << 48U | (message_size - 4) << 16U);
    task_.gpr(1) = message.value();
    task_.gpr(13) = area.value();
}

}  // namespace jit360::hosted
