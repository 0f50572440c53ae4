// The directories of libraries: BLDL, FIND and STOW.
#include <fmt/core.h>

#include <algorithm>

#include "hosted/services/access/bsam.hpp"
#include "hosted/services/system/contents.hpp"

namespace jit360::hosted {
namespace {

// The macros complement a register to choose among the forms of a request.
bool is_complemented(std::uint32_t value) {
    return value > 0xFF000000;
}

Address uncomplemented(std::uint32_t value) {
    return Address(is_complemented(value) ? -value : value);
}

}  // namespace

LibraryList Bsam::libraries(Address dcb) const {
    LibraryList list;
    const auto found = files_.find(dcb);
    if (found == files_.end() || !found->second.cursor) return list;
    for (const StoredPart& part : found->second.cursor->parts()) list.push_back(part.data);
    return list;
}

void Bsam::find_or_build_list(const Contents& contents) {
    const Address dcb = uncomplemented(task_.gpr(1));
    if (dcb == Address())
        return build_list(contents.step_libraries(), &contents, task_.address_in(0));
    File& file = file_at(dcb, "BLDL or FIND");
    const LibraryList list = libraries(dcb);
    if (!is_complemented(task_.gpr(1))) return build_list(list, nullptr, task_.address_in(0));

    const FoundMember found =
        find_member(list, decode_name(task_.field(task_.address_in(0), name_size)));
    task_.gpr(0) = 0;
    task_.gpr(15) = found ? 0 : 4;
    if (!found) return;
    const auto part =
        static_cast<std::size_t>(std::ranges::find(list, found.library) - list.begin());
    point(file, dcb, found.member->first.word(), part);
    task_.cpu.store(dcb, found.member->first.word() | static_cast<std::uint32_t>(part));
}

/// The list has a count and the length of an entry. Each entry has a name, and gets the TTR, the
/// number of the data set, the kind of library, and as much of the rest as it has room for.
void Bsam::build_list(const LibraryList& libraries, const Contents* contents, Address list) {
    enum Source : std::uint8_t { private_library, link_library, step_library };
    const unsigned count = task_.cpu.fetch<std::uint16_t>(list);
    const std::uint32_t length = task_.cpu.fetch<std::uint16_t>(list + 2);
    task_.gpr(0) = task_.gpr(15) = 0;
    for (unsigned index = 0; index < count && length > name_size; ++index) {
        const Address entry = list + 4 + index * length;
        const std::string name = decode_name(task_.field(entry, name_size));
        const FoundMember found =
            contents != nullptr ? contents->search(name) : find_member(libraries, name);
        std::vector<Byte> answer(3);
        if (found) {
            const auto part = std::ranges::find(libraries, found.library);
            const Source source = part == libraries.end() ? link_library
                                  : contents != nullptr   ? step_library
                                                          : private_library;
            answer = found.member->bytes();
            answer.insert(
                answer.begin() + 3,
                {static_cast<Byte>(source == link_library ? 0 : part - libraries.begin()), source});
        } else if (contents != nullptr && task_.program.names.contains(name)) {
            answer = {0, 0, 1, 0, step_library, 0};
        } else {
            task_.gpr(15) = 4;
        }
        answer.resize(std::min(answer.size(), length - name_size));
        task_.cpu.store(entry + name_size, answer);
    }
}

void Bsam::stow() {
    enum Code : std::uint8_t { done = 0, exists = 4, missing = 8, not_open = 20 };
    const bool flag0 = is_complemented(task_.gpr(0));
    const bool flag1 = is_complemented(task_.gpr(1));
    const Address dcb = uncomplemented(task_.gpr(1));
    const Address area = uncomplemented(task_.gpr(0));
    const auto file = files_.find(dcb);
    task_.gpr(0) = 0;
    task_.gpr(15) = file == files_.end() || !file->second.can_write ? not_open : done;
    if (task_.gpr(15) != done || !file->second.cursor) return;
    Cursor& cursor = *file->second.cursor;
    auto& directory = cursor.data().directory;
    const std::string name = decode_name(task_.field(area, name_size));
    const bool is_known = directory.contains(name);
    if (flag0 && !is_known) {
        task_.gpr(15) = missing;
    } else if (flag0 && flag1) {  // Change the name
        const std::string new_name = decode_name(task_.field(area + name_size, name_size));
        if (!directory.emplace(new_name, directory[name]).second) task_.gpr(15) = exists;
        if (task_.gpr(15) == done) directory.erase(name);
    } else if (flag0) {  // Delete
        directory.erase(name);
    } else if (is_known && !flag1) {
        task_.gpr(15) = exists;
    } else {  // Add or replace
        const std::uint32_t size = 4 + (task_.cpu.fetch<Byte>(area + name_size + 3) & 0x1FU) * 2;
        Member member = Member::load(task_.field(area + name_size, size));
        if (!member.is_alias() && !file->second.updates) {
            member.first = cursor.end_member();
            task_.cpu.store(area + name_size, std::span<const Byte>(member.bytes()).first(3));
        }
        directory[name] = std::move(member);
        if (flag1 && !is_known) task_.gpr(15) = missing;
        show_position(file->second, dcb);
    }
    cursor.data().is_changed = true;
}

}  // namespace jit360::hosted
