#include "hosted/library/libraries.hpp"

namespace jit360::hosted {

FoundMember find_member(const LibraryList& libraries, std::string_view name) {
    for (const std::shared_ptr<StoredDataSet>& library : libraries) {
        const auto found = library->directory.find(name);
        if (found != library->directory.end()) return {library, &found->second};
    }
    return {};
}

bool is_load_library(const StoredDataSet& data) {
    return data.is_partitioned && data.format.kind() == RecordFormat::undefined;
}

Libraries::Libraries(std::span<const std::string> paths, CodePage page) {
    for (const std::string& path : paths) {
        for (ContainedDataSet& data : open_container(path, page)) add(std::move(data));
    }
}

std::shared_ptr<StoredDataSet> Libraries::find(std::string_view name) const {
    constexpr std::size_t columns_in_label = 17;
    for (const ContainedDataSet& data : sets_) {
        const std::string& own = data.label().name;
        if (own == name || (own.size() == columns_in_label && name.ends_with(own))) {
            return data.contents();
        }
    }
    return nullptr;
}

std::shared_ptr<StoredDataSet> Libraries::find_similar(std::string_view name) const {
    const auto last_part = [](std::string_view whole) {
        return whole.substr(whole.rfind('.') + 1);
    };
    for (const ContainedDataSet& data : sets_) {
        if (data.label().is_partitioned && last_part(data.label().name) == last_part(name)) {
            return data.contents();
        }
    }
    return nullptr;
}

FoundMember Libraries::find_program(std::string_view name) const {
    for (const ContainedDataSet& data : sets_) {
        if (!is_load_library(data.label())) continue;
        if (FoundMember found = find_member({data.contents()}, name)) return found;
    }
    return {};
}

LibraryList Libraries::load_libraries() const {
    LibraryList list;
    for (const ContainedDataSet& data : sets_) {
        if (is_load_library(data.label())) list.push_back(data.contents());
    }
    return list;
}

LibraryList Libraries::card_libraries() const {
    LibraryList list;
    for (const ContainedDataSet& data : sets_) {
        const StoredDataSet& label = data.label();
        const bool has_cards = label.holds_lines || (label.format.kind() == RecordFormat::fixed &&
                                                     label.format.lrecl == card_format.lrecl);
        if (label.is_partitioned && has_cards) list.push_back(data.contents());
    }
    return list;
}

}  // namespace jit360::hosted
