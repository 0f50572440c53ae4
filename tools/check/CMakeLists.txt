target_sources(jit360 PRIVATE decimal_checker.cpp decimal_step.cpp)
