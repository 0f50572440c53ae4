// STAE and ESTAE: routines of the program that get control when it ends abnormally.
#pragma once

#include <functional>
#include <vector>

#include "hosted/services/task.hpp"

namespace jit360::hosted {

class Recovery {
public:
    explicit Recovery(Task& task) : task_(task) {}

    /// SVC 60.
    void specify();
    /// Enters the latest exit, if there is one. When it and the earlier ones have all declined to
    /// retry, `give_up` is called with the registers and the PSW as they were at the abend.
    bool take(std::uint32_t code, Interruption cause, const std::function<void()>& give_up);

private:
    struct Exit {
        Address routine;
        std::uint32_t parameter = 0;
        bool is_extended = false;
        std::size_t depth = 0;  ///< Of the calls that were in progress when it was named
        bool is_running = false;
    };

    Address build_work_area(const Exit& exit, std::uint32_t code, Interruption cause);
    /// Returns false if the exit has asked for none.
    bool retry(std::size_t index, Address area, const CpuState& at_abend);

    Task& task_;
    std::vector<Exit> exits_;
};

}  // namespace jit360::hosted
