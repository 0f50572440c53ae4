target_sources(jit360_machine PRIVATE equipment.cpp standstill.cpp system.cpp throttle.cpp)
