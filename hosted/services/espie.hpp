// ESPIE: SPIE for programs of either addressing mode, whose routine can change every register.
#pragma once

#include <optional>
#include <vector>

#include "hosted/services/task.hpp"

namespace jit360::hosted {

class Espie {
public:
    /// The extended SVC that ESPIE shares, and the code in register 15 that chooses it.
    static constexpr std::uint16_t svc = 109;
    static constexpr std::uint32_t routing_code = 28;

    explicit Espie(Task& task) : task_(task) {}

    /// SET, RESET or TEST, as register 0 says.
    void serve();
    /// Enters the routine and returns true, if it is to have this interruption.
    bool take(Interruption interruption);

private:
    struct Environment {
        Address routine;
        std::uint32_t parameter = 0;
        std::uint16_t codes = 0;  ///< Bit n, from the left, for interruption code n
        bool addressing_31 = false;
        ProgramMask earlier_mask;
    };

    void set();
    void reset();
    void test();
    void resume();

    Task& task_;
    std::vector<Environment> environments_;  ///< A token is a count of them
    std::optional<Address> element_;         ///< The EPIE
    bool in_exit_ = false;
};

}  // namespace jit360::hosted
