target_sources(jit360_devices PRIVATE
    card.cpp card_device.cpp card_punch.cpp card_reader.cpp carriage.cpp deck.cpp
    deck_listener.cpp hopper.cpp output_file.cpp output_socket.cpp printer.cpp printer_options.cpp read_punch.cpp
    stacker.cpp text_code.cpp unit_record.cpp)

jit360_device_fuzzer(cards)
