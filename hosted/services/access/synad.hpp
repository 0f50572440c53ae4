// The program's own routine for errors in input and output, and the message that it can ask for.
#pragma once

#include <functional>
#include <string>

#include "hosted/services/system/control_blocks.hpp"

namespace jit360::hosted {

class Synad {
public:
    Synad(Task& task, ControlBlocks& blocks) : task_(task), blocks_(blocks) {}

    [[nodiscard]] bool has_routine(Address dcb) const;
    /// Branches to the DCB's routine, or abends if it has none. The routine need not return. If it
    /// does, `then` is called with the registers and the PSW as they are now.
    void enter(Address dcb, Address request, bool is_input, const std::string& cause,
               std::function<void()> then);
    void resume();
    /// SVC 68: SYNADAF and SYNADRLS.
    void analyse();

private:
    Task& task_;
    ControlBlocks& blocks_;
    std::string cause_;
    CpuState before_;
    std::function<void()> then_;
};

}  // namespace jit360::hosted
