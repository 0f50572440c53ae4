target_sources(jit360_devices PRIVATE
    connection.cpp data_stream.cpp display.cpp server.cpp station.cpp telnet.cpp)
