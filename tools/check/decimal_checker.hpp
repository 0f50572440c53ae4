// run --check: the decimal mistakes that a machine lets pass in silence.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>

#include "hosted/report/source_map.hpp"
#include "machine/machine.hpp"
#include "tools/check/decimal_step.hpp"

namespace jit360::tools {

/// Watches every instruction for as long as it lives, and changes nothing of the run.
class DecimalChecker final : private Monitor {
public:
    /// `program` must outlive it.
    DecimalChecker(Machine& machine, const hosted::Program& program);
    ~DecimalChecker() override;
    DecimalChecker(const DecimalChecker&) = delete;
    DecimalChecker& operator=(const DecimalChecker&) = delete;

    /// On standard error: one warning for each instruction that went wrong, however often it did.
    void report() const;

private:
    struct Warning {
        std::string message;  ///< Of the first time
        std::uint64_t times = 0;
    };

    void run(Engine& engine, std::uint64_t limit) override;
    void run_and_check(Engine& engine, const DecimalStep& step);
    void check_edit(const DecimalStep& step);
    void check_conversion(const DecimalStep& step);
    [[nodiscard]] bool tests_for_overflow_next() const;
    void warn(Address address, const std::function<std::string()>& message);

    Machine& machine_;
    const Cpu& cpu_;
    hosted::SourceMap map_;
    std::map<Address, Warning> warnings_;
};

}  // namespace jit360::tools
