// The services that keep no state of their own. Each takes its parameters from the registers, as
// docs/supervisor.md describes, and may throw Abend or ProgramException.
#pragma once

#include "hosted/services/task.hpp"

namespace jit360::hosted {

// main_storage.cpp
void getmain_list(Task& task);
void freemain_list(Task& task);
void register_form_storage(Task& task);  ///< GETMAIN R and FREEMAIN R
void extended_form_storage(Task& task);  ///< RU and RC

// programs.cpp
[[noreturn]] void abnormal_end(Task& task);
/// The entry point whose eight-character name is at `name`.
Address find_entry(Task& task, Address name);

// system/missing_services.cpp
[[noreturn]] void refuse_service(unsigned svc);

// access/buffer_pools.cpp
/// Chains `count` buffers behind a header, as BUILD does.
void build_buffer_pool(Task& task, Address area, std::uint32_t count, std::uint32_t length);
/// Gets the storage too, and gives the pool to a DCB, as GETPOOL does.
void get_buffer_pool(Task& task, Address dcb, std::uint32_t count, std::uint32_t length);

// console.cpp
void write_to_operator(Task& task);
/// Completes an event control block.
void post(Task& task, Address ecb, std::uint32_t code);

// dumps.cpp
class Qsam;
void snap(Task& task, Qsam& qsam);
/// Prints the registers and the whole program.
void dump_program(Task& task);
/// DOS: PDUMP and DUMP, which are transient phases.
void fetch_transient(Task& task);

}  // namespace jit360::hosted
