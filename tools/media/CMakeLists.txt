target_sources(jit360 PRIVATE disk_command.cpp extract_command.cpp tape_command.cpp)
target_link_libraries(jit360 PRIVATE jit360::devices)

jit360_device_fuzzer(disks)
jit360_device_fuzzer(libraries)
target_link_libraries(fuzz_libraries PRIVATE jit360::hosted)
