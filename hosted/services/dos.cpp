#include "hosted/services/dos.hpp"

#include <fmt/core.h>

#include "hosted/services/services.hpp"

namespace jit360::hosted {
namespace {

enum DosSvc : std::uint8_t { transient = 2, load_phase = 4, cancel = 6, comrg = 33, getime = 34 };

// The communication region. It begins with the date.
constexpr std::uint32_t job_name = 24;
constexpr std::uint32_t partition_end = 32;
constexpr std::uint32_t last_phase_end = 36;
constexpr std::uint32_t longest_phase_end = 40;
constexpr std::uint32_t system_date = 79;
constexpr std::uint32_t region_size = 144;

}  // namespace

bool Dos::serve(unsigned svc) {
    switch (svc) {
        case transient: fetch_transient(task_); break;
        case load_phase: task_.gpr(1) = find_entry(task_, task_.address_in(1)).value(); break;
        case cancel: throw Abend{"canceled: the program issued CANCEL"};
        case comrg: task_.gpr(1) = communication_region().value(); break;
        case getime:
            task_.gpr(1) = static_cast<std::uint32_t>(timer_.civil_time().since_midnight * 300 /
                                                      std::chrono::seconds(1));
            break;
        default: return false;
    }
    return true;
}

Address Dos::communication_region() {
    if (region_) return *region_;
    const Address region = *(region_ = task_.allocate(region_size));
    Cpu& cpu = task_.cpu;
    const Codec& codec = task_.catalog.codec();
    const CivilTime today = timer_.civil_time();
    const unsigned year = today.year % 100;
    cpu.store(region, std::vector<Byte>(region_size));
    cpu.store(region, codec.encode(fmt::format("{:02}/{:02}/{:02}", today.month, today.day, year)));
    cpu.store(region + job_name, codec.encode("NO NAME "));
    cpu.store(region + partition_end, cpu.storage().size() - 1);
    cpu.store(region + last_phase_end, task_.program.end - 1);
    cpu.store(region + longest_phase_end, task_.program.end - 1);
    cpu.store(region + system_date, codec.encode(fmt::format("{:02}{:02}{:02}{:03}", today.month,
                                                             today.day, year, today.day_of_year)));
    return region;
}

}  // namespace jit360::hosted
