#include "hosted/services/system/resources.hpp"

namespace jit360::hosted {

void Resources::serve_list(Byte (Resources::*serve)(const Name&, Return)) {
    constexpr std::uint32_t element_size = 12;
    constexpr std::uint32_t longest = 1024 * element_size;
    constexpr Byte scope_bits = 0x48;
    const Address list = task_.address_in(1);
    task_.gpr(15) = 0;
    for (Address element = list; element - list < longest; element = element + element_size) {
        const auto options = task_.cpu.fetch<Byte>(element + 2);
        Name name{static_cast<Byte>(options & scope_bits)};
        const auto append = [&](std::span<const Byte> part) {
            name.insert(name.end(), part.begin(), part.end());
        };
        append(task_.field(task_.address_at(element + 4), 8));
        // A length of zero means that the minor name begins with its own.
        const Address minor = task_.address_at(element + 8);
        const auto length = task_.cpu.fetch<Byte>(element + 1);
        append(length != 0 ? task_.field(minor, length)
                           : task_.field(minor + 1, task_.cpu.fetch<Byte>(minor)));

        const auto request = static_cast<Return>(options & 7U);
        const Byte code = (this->*serve)(name, request);
        if (request != Return::none) task_.cpu.store(element + 3, code);
        if (code != 0) task_.gpr(15) = list.value();
        if ((task_.word(element) & end_of_list) != 0) break;
    }
}

Byte Resources::enqueue_one(const Name& name, Return request) {
    constexpr std::size_t most_held = 100'000;
    const bool is_held = held_.contains(name);
    if (request == Return::change) return is_held ? 0 : 8;
    if (is_held && request == Return::none)
        abend(0x138, "ENQ names a resource that the program holds already");
    if (held_.size() == most_held) abend(0x538, "the program holds 100,000 resources");
    if (request != Return::test) held_.insert(name);
    return is_held ? 8 : 0;
}

Byte Resources::dequeue_one(const Name& name, Return request) {
    if (held_.erase(name) != 0) return 0;
    if (request == Return::none)
        abend(0x130, "DEQ names a resource that the program does not hold");
    return 8;
}

}  // namespace jit360::hosted
