target_sources(jit360_devices PRIVATE
    connections.cpp parameters.cpp reader.cpp surroundings.cpp symbols.cpp words.cpp)

jit360_device_fuzzer(configuration)
