#include "hosted/services/system/recovery.hpp"

#include <algorithm>

#include "hosted/link/save_area.hpp"

namespace jit360::hosted {
namespace {

/// The work area that an exit gets. That of STAE ends at `stae_size`.
namespace sdwa {
constexpr std::uint32_t completion_code = 4;
constexpr std::uint32_t psw = 8;
constexpr std::uint32_t program_psw = 16;
constexpr std::uint32_t registers = 24;
constexpr std::uint32_t stae_size = 104;
constexpr std::uint32_t ec_psw = 104;
constexpr std::uint32_t retry_registers = 136;
constexpr std::uint32_t retry_address = 240;
constexpr std::uint32_t return_code = 252;
constexpr std::uint32_t actions = 253;
constexpr std::uint32_t size = 512;
constexpr Byte sets_registers = 0x08;
constexpr Byte frees_area = 0x04;
}  // namespace sdwa

constexpr std::uint32_t asks_for_retry = 4;
constexpr std::size_t most_recovery_exits = 1000;

}  // namespace

void Recovery::specify() {
    enum Request : std::uint8_t { cancel = 0x04, overlay = 0x08 };
    constexpr Byte extended_list = 0x10;
    const std::uint32_t request = task_.gpr(0);
    std::erase_if(exits_, [&](const Exit& exit) { return exit.depth > task_.depth(); });
    task_.gpr(15) = 0;
    if ((request & (cancel | overlay)) != 0 && !exits_.empty()) {
        exits_.pop_back();
    } else if ((request & cancel) != 0) {
        task_.gpr(15) = request == cancel ? 8 : 12;
    }
    if ((request & cancel) != 0) return;
    if (exits_.size() == most_recovery_exits) {
        task_.gpr(15) = 20;
        return;
    }
    const Address list = task_.address_in(1);
    exits_.push_back({task_.address_at(list), task_.word(list + 4),
                      (task_.cpu.fetch<Byte>(list) & extended_list) != 0, task_.depth()});
}

bool Recovery::take(std::uint32_t code, Interruption cause, const std::function<void()>& give_up) {
    // An exit that has failed itself is not entered again.
    std::erase_if(exits_,
                  [&](const Exit& exit) { return exit.depth > task_.depth() || exit.is_running; });
    if (exits_.empty() || task_.pool.largest() < sdwa::size + save_area_size) return false;

    const std::size_t index = exits_.size() - 1;
    exits_[index].is_running = true;
    const Exit exit = exits_[index];
    const Address area = build_work_area(exit, code, cause);
    const Address save_area = task_.allocate(save_area_size);
    task_.call(exit.routine, [=, this](const CpuState& at_abend) {
        task_.pool.free(save_area, save_area_size);
        if (index >= exits_.size()) exits_.resize(index + 1, exit);
        if (retry(index, area, at_abend)) return;
        const std::uint32_t new_code = task_.word(area + sdwa::completion_code) & Address::mask;
        task_.pool.free(area, exit.is_extended ? sdwa::size : sdwa::stae_size);
        task_.restore(at_abend);
        // Only ESTAE passes an abend on to the exit before.
        if (!exit.is_extended || !take(new_code, cause, give_up)) give_up();
    });
    constexpr std::uint32_t no_input_or_output = 8;
    task_.gpr(0) = no_input_or_output;
    task_.gpr(1) = area.value();
    task_.gpr(2) = exit.parameter;
    task_.gpr(13) = save_area.value();
    return true;
}

Address Recovery::build_work_area(const Exit& exit, std::uint32_t code, Interruption cause) {
    constexpr std::uint64_t ec_problem_state = 0x070D000000000000;
    Cpu& cpu = task_.cpu;
    const std::uint32_t size = exit.is_extended ? sdwa::size : sdwa::stae_size;
    const Address area = *task_.pool.allocate(size);
    cpu.store(area, std::vector<Byte>(size));
    cpu.store(area, exit.parameter);
    cpu.store(area + sdwa::completion_code, code);
    const std::uint64_t psw = cpu.state.psw.to_bits(cause.code, cause.instruction_length);
    cpu.store(area + sdwa::psw, psw);
    cpu.store(area + sdwa::program_psw, psw);
    for (std::uint32_t r = 0; r < 16; ++r) {
        cpu.store(area + sdwa::registers + 4 * r, task_.gpr(r));
        if (exit.is_extended) cpu.store(area + sdwa::retry_registers + 4 * r, task_.gpr(r));
    }
    if (exit.is_extended) {
        cpu.store(area + sdwa::ec_psw,
                  ec_problem_state | cpu.state.psw.instruction_address.value());
        cpu.store(area + sdwa::ec_psw + 8,
                  std::uint32_t{cause.instruction_length} << 16U | cause.code);
    }
    return area;
}

bool Recovery::retry(std::size_t index, Address area, const CpuState& at_abend) {
    const Exit exit = exits_[index];
    Cpu& cpu = task_.cpu;
    if ((exit.is_extended ? cpu.fetch<Byte>(area + sdwa::return_code) : task_.gpr(15)) !=
        asks_for_retry) {
        return false;
    }
    const Address routine =
        exit.is_extended ? task_.address_at(area + sdwa::retry_address) : task_.address_in(0);
    const Byte actions = exit.is_extended ? cpu.fetch<Byte>(area + sdwa::actions) : 0;
    exits_[index].is_running = false;
    exits_.resize(exit.is_extended ? index + 1 : index);
    task_.unwind(exit.depth);
    cpu.state.psw = at_abend.psw;
    cpu.state.psw.instruction_address = routine;

    constexpr std::uint32_t area_was_freed = 20;
    const bool frees = (actions & sdwa::frees_area) != 0;
    task_.gpr(0) = frees ? area_was_freed : 0;
    task_.gpr(1) = frees ? exit.parameter : area.value();
    task_.gpr(14) = task_.linkage.return_address.value();
    task_.gpr(15) = routine.value();
    for (std::uint32_t r = 0; r < 16 && (actions & sdwa::sets_registers) != 0; ++r) {
        task_.gpr(r) = task_.word(area + sdwa::retry_registers + 4 * r);
    }
    if (frees) task_.pool.free(area, sdwa::size);
    return true;
}

}  // namespace jit360::hosted
