// The running program, as every service sees it.
#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "arch/cpu/cpu.hpp"
#include "hosted/data/catalog.hpp"
#include "hosted/link/loader.hpp"
#include "hosted/report/history.hpp"
#include "hosted/services/storage_pool.hpp"

namespace jit360::hosted {

/// Thrown by a service to end the program abnormally.
struct Abend {
    std::string message;
    bool is_limit = false;   ///< The job set it
    std::uint32_t code = 0;  ///< A system code in the high 12 of 24 bits, or a user code in the low
};

/// Throws an Abend with one of OS/360's system completion codes.
[[noreturn]] void abend(unsigned code, std::string_view cause);

/// In a list of addresses, marks the last.
constexpr std::uint32_t end_of_list = 0x80000000;

class Task {
public:
    /// Loads the program. All of the arguments must outlive the task.
    Task(Machine& machine, const Program& linked, const Options& choices, std::streambuf& input,
         std::streambuf& output);

    Cpu& cpu;
    const Program& program;
    const Options& options;
    const Linkage linkage;
    Catalog catalog;
    StoragePool pool;
    std::vector<std::string> warnings;
    std::vector<RecordRead> records;  ///< For reports: the latest last

    std::uint32_t& gpr(unsigned number) { return cpu.gpr(Register(number)); }
    Address address_in(unsigned number) { return Address(gpr(number)); }
    [[nodiscard]] std::uint32_t word(Address at) const { return cpu.fetch<std::uint32_t>(at); }
    [[nodiscard]] Address address_at(Address at) const { return Address(word(at)); }
    /// The bytes, until the next call or store. Throws ProgramException if they do not exist.
    std::span<const Byte> field(Address start, std::uint32_t length);
    /// The field as text, without trailing blanks.
    std::string text(Address start, std::uint32_t length);

    /// Storage for the supervisor's own use. Throws Abend if there is none.
    Address allocate(std::uint32_t length);
    /// Once a record is in storage, and the PSW is just past the request for it.
    void note_record(const std::string& file, std::size_t number, Extent area);
    /// Says it once, however often it happens.
    void warn(std::string sentence);

    /// Enters a routine of the program with registers 14 and 15 set. When it returns, `then` gets
    /// the state that the CPU had before the call.
    void call(Address routine, std::function<void(const CpuState&)> then);
    /// The address with the bit that asks for 31-bit addressing, if the program there wants it.
    [[nodiscard]] std::uint32_t with_mode(Address entry) const;
    /// Gives the PSW the addressing mode of the program that it is about to enter.
    void adopt_mode();
    /// For EXIT: returns false if no call is in progress, so that the program itself has ended.
    bool finish_call();
    /// How many calls are in progress.
    [[nodiscard]] std::size_t depth() const { return calls_.size(); }
    /// Abandons the calls that are deeper.
    void unwind(std::size_t depth) { calls_.resize(std::min(depth, calls_.size())); }
    /// Puts back the general registers and the PSW.
    void restore(const CpuState& before);

private:
    struct Call {
        CpuState before;
        std::function<void(const CpuState&)> then;
    };

    std::vector<Call> calls_;
    std::vector<Byte> wrapped_;
};

}  // namespace jit360::hosted
