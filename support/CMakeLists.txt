jit360_library(support
    SOURCES
        host.cpp
        mapping.cpp)
