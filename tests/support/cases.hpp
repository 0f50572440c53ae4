// Files of instruction cases: a state before, and what differs after the first interruption.
//
//     LCR complements                      a name, in column 1; '#' begins a comment line
//         given  code=1324 r4=49D5
//         expect cc=1 r2=FFFFB62B
//
// Every number is hexadecimal, but for register numbers. Whatever is not given is zero, and
// whatever is not expected must stay as it was.
//
//     code=BYTES               placed at 1000 and followed by SVC FF; the case starts there
//     model=NAME+NAME          comes first; the case is repeated for each model
//     storage=SIZE             16M if not given, or 64K if a model is
//     rN= aN= fN=              general, access and floating-point registers
//     amode=24|31
//     @ADDRESS=BYTES           storage
//     cc= mask= status=        PSW bits 34-35, 36-39 and 0-15; the status starts as 0001
//     svc= or program=         the code of the interruption, if it is not that SVC FF,
//     length= next=            with its instruction length in bytes and its old PSW's address
//     stop=unsupported         instead of an interruption
#pragma once

#include <string>
#include <vector>

#include "arch/cpu/cpu.hpp"

namespace jit360::test {

struct Patch {
    Address address;
    std::vector<Byte> bytes;
};

struct Case {
    std::string name;
    const Model* model = nullptr;  ///< If it names one
    std::uint32_t storage_size = Address::space;
    CpuState before;
    std::vector<Patch> contents;  ///< Of storage, before
    CpuState after;               ///< The instruction count means nothing
    std::vector<Patch> changes;   ///< To storage
    Stop::Reason reason = Stop::Reason::intercepted;
    Interruption interruption;
    bool sets_condition_code = false;  ///< Whether `expect` names one
};

/// Throws std::invalid_argument if the file is missing or malformed.
std::vector<Case> read_cases(const std::string& path);

}  // namespace jit360::test
