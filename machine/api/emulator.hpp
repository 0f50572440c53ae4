// The short way to embed jit360: assemble a program, run it, look at it, and serve its SVCs.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "assembler/assembler.hpp"
#include "machine/machine.hpp"

namespace jit360 {

/// Its message has the diagnostics, as the jit360 command prints them.
class AssemblyError : public std::runtime_error {
public:
    explicit AssemblyError(std::vector<assembler::Diagnostic> diagnostics);

    [[nodiscard]] const std::vector<assembler::Diagnostic>& diagnostics() const {
        return diagnostics_;
    }

private:
    std::vector<assembler::Diagnostic> diagnostics_;
};

/// A machine whose supervisor is the host. Programs run in the problem state.
class Emulator {
public:
    /// Why run() came back.
    struct Outcome {
        enum class Kind : std::uint8_t {
            returned,         ///< The routine went to the address that it was given in register 14
            budget_spent,     ///< Run again to go on
            supervisor_call,  ///< An SVC has no hook, or its hook asked to stop. Run again to go
                              ///< on.
            program_check,    ///< The PSW is the old PSW
            stopped,          ///< For the reason in the CPU's `stop`, such as a breakpoint
        };

        Kind kind = Kind::returned;
        std::uint64_t instructions = 0;  ///< Begun during this run
        /// The next instruction, or the one that caused a supervisor call or a program check.
        Address address;
        Byte svc = 0;
        ProgramInterruption exception = ProgramInterruption::none;
    };

    enum class Action : std::uint8_t { resume, stop };
    /// What it throws comes out of run(), and the SVC then counts as done.
    using Hook = std::function<Action(Emulator&)>;

    /// Low storage holds the return address and the save area that call() provides.
    static constexpr Address default_origin{0x1000};

    explicit Emulator(const Configuration& configuration = {}) : machine_(configuration) {}

    /// Assembles for this machine's model, loads, and returns the entry point. Throws
    /// AssemblyError.
    Address load_source(std::string_view source, Address origin = default_origin,
                        assembler::Options options = {});
    /// Loads with address 0 of the assembly at `origin`, and returns the entry point. Throws
    /// std::invalid_argument if the module does not fit, or needs an external symbol.
    Address load(const assembler::Module& module, Address origin = default_origin);
    /// An origin beyond all that has been loaded, for loading another module beside it. A module
    /// that a load overwrites, even in part, loses its labels.
    [[nodiscard]] Address next_origin() const;
    /// A label of what has been loaded (the latest, of several), in either case. Throws
    /// std::out_of_range if there is none.
    [[nodiscard]] Address address_of(std::string_view label) const;

    /// Sets the PSW and registers 13 to 15 for the standard linkage. run() then runs the routine.
    void call(Address routine);
    /// Runs at most `budget` instructions.
    Outcome run(std::uint64_t budget = Machine::no_limit);
    /// An empty hook removes the one that is there.
    void on_svc(Byte number, Hook hook) {
        hooks_[number] = std::make_shared<Hook>(std::move(hook));
    }

    // These throw std::out_of_range for a register or a byte that does not exist.
    std::uint32_t& gpr(unsigned number) { return state().gpr.at(number); }
    [[nodiscard]] std::vector<Byte> read(Address start, std::uint32_t length) const;
    void write(Address start, std::span<const Byte> bytes);
    [[nodiscard]] std::uint32_t read_word(Address at) const;
    void write_word(Address at, std::uint32_t value);
    /// EBCDIC, as UTF-8.
    [[nodiscard]] std::string read_text(Address start, std::uint32_t length,
                                        CodePage page = CodePage::cp037) const;

    CpuState& state() { return machine_.cpu().state; }
    Machine& machine() { return machine_; }

private:
    void require(Address start, std::size_t length) const;
    /// Returns false if the run is to end with `outcome`.
    bool serve(const Interruption& interruption, Outcome& outcome);

    struct Loaded {
        Extent extent;
        std::map<std::string, Address, std::less<>> labels;
    };

    Machine machine_;
    std::vector<Loaded> modules_;  ///< The latest last
    std::map<Byte, std::shared_ptr<Hook>> hooks_;
};

}  // namespace jit360
