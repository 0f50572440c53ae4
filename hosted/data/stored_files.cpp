// The part of the catalog that deals with data sets in memory.
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "hosted/data/catalog.hpp"
#include "hosted/data/cursor.hpp"
#include "hosted/library/host_data_set.hpp"
#include "support/strings.hpp"

namespace jit360::hosted {

RecordFormat completed(RecordFormat format, const std::string& name) {
    using R = RecordFormat;
    if (format.kind() == 0) format.recfm |= R::fixed;
    if (format.kind() == R::fixed) {
        const bool is_blocked = (format.recfm & R::blocked) != 0;
        format = format.merged({0, is_blocked ? std::uint16_t{} : format.blksize, 0});
        format = format.merged({0, card_format.lrecl, 0});
        format = format.merged({0, 0, format.lrecl});
        if (is_blocked && format.blksize % format.lrecl != 0) {
            throw OpenError(fmt::format("{} has BLKSIZE={}, which is not a multiple of LRECL={}",
                                        name, format.blksize, format.lrecl));
        }
    } else if (format.kind() == R::variable) {
        format = format.merged({0, 0, R::longest});
        const int room = std::max<int>(format.blksize - R::descriptor, 1);
        format = format.merged({0, static_cast<std::uint16_t>(room), 0});
        if (format.lrecl <= R::descriptor) {
            throw OpenError(
                fmt::format("{} has LRECL={}, which leaves no room for data", name, format.lrecl));
        }
    } else {
        format = format.merged({0, 0, format.lrecl}).merged({0, 0, R::longest});
        format = format.merged({0, format.blksize, 0});
    }
    if (format.lrecl > R::longest || format.blksize > R::longest) {
        throw OpenError(fmt::format("{} has an LRECL or BLKSIZE above {}", name, R::longest));
    }
    return format;
}

RecordFormat label_of(const Binding& binding) {
    RecordFormat label;
    for (const StoredPart& part : binding.parts) {
        label = label.merged(part.data->format);
        label.blksize = std::max(label.blksize, part.data->format.blksize);
    }
    return binding.format.merged(label);
}

void Catalog::copy_stored_data() {
    std::map<const StoredDataSet*, std::shared_ptr<StoredDataSet>> copies;
    for (Binding& binding : bindings_) {
        for (StoredPart& part : binding.parts) {
            if (part.data->is_read_only) continue;
            std::shared_ptr<StoredDataSet>& copy = copies[part.data.get()];
            if (!copy) copy = std::make_shared<StoredDataSet>(*part.data);
            part.data = copy;
        }
    }
}

DataSet Catalog::open_stored(const Binding& binding, Direction direction,
                             const RecordFormat& format) const {
    std::vector<StoredPart> parts = binding.parts;
    const bool writes = direction == Direction::output || direction == Direction::extend;
    const bool extends = direction == Direction::extend || binding.append;
    if (writes) parts.resize(1);
    for (auto& [data, member] : parts) {
        if (writes && data->is_read_only) {
            throw OpenError(fmt::format("{} cannot be written: it is {}", binding.name,
                                        binding.is_in_stream
                                            ? "data in the job"
                                            : data->name + ", in a library that is only read"));
        }
        if (!member.empty() &&
            (!data->is_partitioned || (!writes && !data->directory.contains(member)))) {
            throw OpenError(
                fmt::format("{}: {} has no member {}", binding.name, data->name, member));
        }
        if (writes && !extends && !data->is_partitioned) data->truncate({});
        if (!data->holds_lines && !data->holds_bytes) continue;
        try {
            const auto converted = std::make_shared<StoredDataSet>(formatted(*data, format));
            if (direction != Direction::input && !data->is_read_only) {
                *data = std::move(*converted);
            } else {
                data = converted;
            }
        } catch (const DamagedData& error) {
            throw DataError(fmt::format("{} {}", data->name, error.what()));
        }
    }
    const auto cursor = std::make_shared<Cursor>(std::move(parts));
    StoredDataSet& first = cursor->data();
    if (writes) cursor->start_output(extends);
    if (direction != Direction::input && !first.is_read_only &&
        (first.is_empty() || first.format.recfm == 0))
        first.format = format;
    if (writes) first.format.blksize = std::max(first.format.blksize, format.blksize);
    return {{nullptr, nullptr, nullptr, binding.name,
             std::make_shared<RecordCursor>(cursor, format, binding.name)},
            Framing::stored,
            format,
            CarriageControl::raw};
}

Binding Catalog::as_library(const Binding& binding, bool may_be_new) const {
    if (binding.kind != Binding::Kind::file) return binding;
    Binding library = binding;
    library.kind = Binding::Kind::stored;
    const auto data = std::make_shared<StoredDataSet>();
    if (std::filesystem::is_directory(binding.source)) {
        *data = read_host_data_set(std::filesystem::canonical(binding.source), options_.code_page);
    } else if (may_be_new && !std::filesystem::exists(binding.source)) {
        data->name = binding.name;
        data->is_partitioned = true;
    } else {
        for (const ContainedDataSet& contained :
             open_container(binding.source, options_.code_page)) {
            if (contained.label().is_partitioned) library.parts.push_back({contained.contents()});
        }
        if (library.parts.empty())
            throw std::runtime_error(binding.source + ": it holds no library");
        return library;
    }
    library.parts = {{data}};
    return library;
}

std::vector<std::shared_ptr<StoredDataSet>> Catalog::step_libraries() const {
    std::vector<std::shared_ptr<StoredDataSet>> libraries;
    const Binding* const binding = find("STEPLIB") != nullptr ? find("STEPLIB") : find("JOBLIB");
    if (binding == nullptr) return libraries;
    for (const StoredPart& part : as_library(*binding, false).parts) libraries.push_back(part.data);
    return libraries;
}

Binding Catalog::in_memory(const Binding& binding, Direction direction,
                           const RecordFormat& format) {
    const auto data = std::make_shared<StoredDataSet>();
    data->name = binding.name;
    data->format = format;
    const bool keeps_contents = direction != Direction::output || binding.append;
    if (direction == Direction::input ||
        (keeps_contents && std::filesystem::exists(binding.source))) {
        Blocker blocker(format, [&](std::vector<Byte> block) { data->append({std::move(block)}); });
        DataSet file = open(binding, Direction::input, format);
        while (const auto record = file.get()) blocker.put(*record);
        blocker.flush();
        data->is_changed = false;
    }
    Binding stored = binding;
    stored.kind = Binding::Kind::stored;
    stored.parts = {{data}};
    return stored;
}

std::optional<std::size_t> Catalog::write_back(const Binding& binding, const StoredDataSet& data) {
    if (!data.is_changed) return std::nullopt;
    if (data.is_partitioned) {
        if (options_.discards_output) return std::nullopt;
        std::filesystem::create_directory(binding.source);
        write_host_data_set(data, std::filesystem::canonical(binding.source), options_.code_page);
        return std::nullopt;
    }
    Binding whole = binding;
    whole.append = false;
    const std::vector<Record> records = records_of(data);
    DataSet file = open(whole, Direction::output, data.format);
    for (const Record& record : records) file.put(record);
    file.flush();
    return file.first_garbled();
}

}  // namespace jit360::hosted
