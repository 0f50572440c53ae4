find_package(BZip2 REQUIRED)
find_package(ZLIB REQUIRED)

target_sources(jit360_devices PRIVATE
    compression.cpp option.cpp socket.cpp)
target_link_libraries(jit360_devices PRIVATE BZip2::BZip2 ZLIB::ZLIB)
