// ENQ and DEQ. With one task nothing ever waits, but a program can still ask what it holds.
#pragma once

#include <set>
#include <vector>

#include "hosted/services/task.hpp"

namespace jit360::hosted {

class Resources {
public:
    explicit Resources(Task& task) : task_(task) {}

    void enqueue() { serve_list(&Resources::enqueue_one); }
    void dequeue() { serve_list(&Resources::dequeue_one); }

private:
    using Name = std::vector<Byte>;  ///< The scope, and then both names
    enum class Return : std::uint8_t { none = 0, have = 1, change = 2, use = 3, test = 7 };

    void serve_list(Byte (Resources::*serve)(const Name&, Return));
    // These give the return code.
    Byte enqueue_one(const Name& name, Return request);
    Byte dequeue_one(const Name& name, Return request);

    Task& task_;
    std::set<Name> held_;
};

}  // namespace jit360::hosted
