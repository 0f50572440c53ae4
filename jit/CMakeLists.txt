find_package(asmjit REQUIRED)

jit360_library(jit
    SOURCES
        backend/code_space.cpp
        backend/disassemble.cpp
        backend/emitter.cpp
        backend/exit_table.cpp
        backend/register_allocator.cpp
        frontend/alignment.cpp
        frontend/block_graph.cpp
        frontend/branching.cpp
        frontend/bytes.cpp
        frontend/characters.cpp
        frontend/condition_code.cpp
        frontend/decimal_arithmetic.cpp
        frontend/decimal_conversion.cpp
        frontend/decimal_operands.cpp
        frontend/decimal_value.cpp
        frontend/edit.cpp
        frontend/field_cache.cpp
        frontend/fixed_point.cpp
        frontend/float_arithmetic.cpp
        frontend/float_registers.cpp
        frontend/float_value.cpp
        frontend/floating_point.cpp
        frontend/guest.cpp
        frontend/logical.cpp
        frontend/operands.cpp
        frontend/predication.cpp
        frontend/routines.cpp
        frontend/semantics.cpp
        frontend/system80.cpp
        frontend/translator.cpp
        frontend/wide_decimal.cpp
        frontend/windows.cpp
        ir/builder.cpp
        ir/evaluate.cpp
        ir/simplify.cpp
        ir/text.cpp
        jit.cpp
        passes/liveness.cpp
        passes/loop_registers.cpp
        profile/profile.cpp
        runtime/code_cache.cpp
        runtime/invalidation.cpp
        runtime/region_log.cpp
        runtime/regions.cpp
        runtime/watch_list.cpp
        runtime/window_list.cpp
    USES jit360::arch)
target_link_libraries(jit360_jit PRIVATE jit360::decimal jit360::fp jit360::interp
                                         asmjit::asmjit fmt::fmt ${CMAKE_DL_LIBS})

# Each back end adds itself if it suits the host.
jit360_add_subfolders()
