// Notes what the code under test does to its files, so that a test can stop it anywhere. The linker
// sends its system calls here.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace jit360::test {

struct FileEvent {
    enum class Kind : std::uint8_t { create, write, resize, sync };

    Kind kind;
    std::string name;          ///< Without its folder
    std::uint64_t offset = 0;  ///< Or the new size
    std::string bytes{};

    void apply(std::string& contents) const;
};

/// There is one at a time. No sync really waits for the disk, with or without it.
class Recorder {
public:
    Recorder();
    Recorder(const Recorder&) = delete;
    Recorder& operator=(const Recorder&) = delete;
    ~Recorder();

    std::vector<FileEvent> events;
    bool refuses_locks = false;  ///< As a file system without them does
};

}  // namespace jit360::test
