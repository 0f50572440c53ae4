// The choices that a user has about a run under the built-in supervisor.
#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <iosfwd>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "arch/cpu/tod_clock.hpp"
#include "arch/ebcdic.hpp"
#include "hosted/data/binding.hpp"
#include "hosted/job/assist_options.hpp"

namespace jit360::hosted {

/// What the registers, and the storage in and just after the program, hold until they are set.
enum class Fill : std::uint8_t {
    assist,  ///< X'F4' in registers and X'F5' in storage, which make an oversight show
    zero,
};

/// Whose meaning an SVC has, where the systems differ.
enum class System : std::uint8_t { os, dos, pc370, os3 };

/// Thrown by a stream or a service that gives up waiting because Options::interrupt is set.
struct Interrupted : std::exception {
    [[nodiscard]] const char* what() const noexcept override { return "interrupted"; }
};

class Libraries;

/// What a program finds in its TIOT.
struct StepNames {
    std::string job = "JIT360";
    std::string name = "GO";
    std::string caller{};  ///< The step of the procedure, if there is one
    std::string program{};
};

struct Options {
    std::string parm{};  ///< In UTF-8
    /// For all that is printed. By default each file has the control that it declares.
    std::optional<CarriageControl> carriage_control{};
    /// By default that of ASSIST if the source uses ASSIST's instructions, and otherwise zero.
    std::optional<Fill> fill{};
    std::optional<System> system{};         ///< By default, the one whose macros the program uses
    std::optional<AssistOptions> assist{};  ///< For an ASSIST job
    CodePage code_page = CodePage::cp037;
    ClockMode clock = ClockMode::real;  ///< That of the machine. A virtual one skips waits.
    std::vector<Binding> bindings{};    ///< The first with a name wins
    /// Whether an output file that has no binding is printed, rather than left unopened.
    bool prints_unbound_output = true;
    /// For a rehearsal: no file is changed, and what would be written to one is lost.
    bool discards_output = false;
    /// In a rehearsal, gives a stream that takes what would be written to the file with this path.
    using Diversion = std::function<std::shared_ptr<std::streambuf>(const std::string&)>;
    Diversion divert_output{};
    /// For a debugger: after an abend the files stay open, for Session::recover() or cancel().
    bool can_recover = false;
    /// Where PC/370 programs find files by name. If it is empty they find none.
    std::string working_folder{};
    std::vector<std::string> protected_files{};  ///< Never opened for output
    /// Another thread or a signal handler sets this to stop the program within a moment.
    const std::atomic<bool>* interrupt = nullptr;
    /// Called every few million instructions, when all that was printed has been flushed.
    std::function<void()> on_progress{};
    /// Whether the program starts under 31-bit addressing. By default its AMODE says.
    std::optional<bool> addressing_31{};
    /// Where LINK, LOAD and XCTL look last.
    std::shared_ptr<const Libraries> libraries{};
    StepNames step{};
    /// So that a run can be repeated: it changes only its own copies of the stored data sets.
    bool copies_stored_data = false;

    [[nodiscard]] bool is_interrupted() const { return interrupt != nullptr && *interrupt; }
};

}  // namespace jit360::hosted
