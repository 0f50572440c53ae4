// The records of a load module, and its entry in the directory.
#include <fmt/core.h>

#include <algorithm>

#include "hosted/link/load_module.hpp"
#include "support/sorting.hpp"

namespace jit360::hosted {
namespace {

// The first byte of a record.
namespace module_record {
constexpr Byte control = 0x01;  ///< Text follows
constexpr Byte relocations = 0x02;
constexpr Byte end_of_module = 0x0C;
constexpr Byte dictionary = 0x20;
constexpr Byte others = 0xF0;  ///< With the dictionary: symbols for testing, and identification
constexpr std::size_t dictionary_header = 8;
constexpr std::size_t symbol_size = 16;
constexpr std::size_t control_header = 16;
}  // namespace module_record

// In the user data of the directory entry.
namespace module_entry {
constexpr std::size_t first_text = 0;
constexpr std::size_t attributes = 8;
constexpr std::size_t length = 10;
constexpr std::size_t first_text_length = 13;
constexpr std::size_t entry = 15;
constexpr std::size_t size = 21;
constexpr std::size_t scatter_size = 8;
constexpr Byte scatter = 0x04;
constexpr Byte one_pointer = 0x20;
}  // namespace module_entry

// The flags of a relocation.
constexpr Byte rld_unresolved = 0x80;
constexpr Byte rld_subtract = 0x02;
constexpr Byte rld_same_identifiers = 0x01;

std::uint32_t field_at(std::span<const Byte> record, std::size_t at, std::size_t length) {
    if (at + length > record.size()) throw DamagedData("a record is cut short");
    std::uint32_t value = 0;
    for (const Byte byte : record.subspan(at, length)) value = value << 8U | byte;
    return value;
}

void set_field(std::vector<Byte>& record, std::size_t at, std::size_t length, std::size_t value) {
    record.resize(std::max(record.size(), at + length));
    for (; length-- > 0; value >>= 8U) record[at + length] = static_cast<Byte>(value);
}

void append_field(std::vector<Byte>& record, std::size_t length, std::size_t value) {
    set_field(record, record.size(), length, value);
}

class LoadModuleReader {
public:
    explicit LoadModuleReader(LoadModule& module) : module_(module) {}

    void read_entry(const Member& member) {
        const std::vector<Byte>& data = member.user_data;
        if (data.size() < module_entry::size)
            throw DamagedData("its entry in the directory is not that of one");
        module_.attributes = data[module_entry::attributes];
        module_.length = field_at(data, module_entry::length, 3);
        module_.entry = field_at(data, module_entry::entry, 3);
        const bool scatters = (module_.attributes & module_entry::scatter) != 0;
        const std::size_t name =
            module_entry::size + (scatters ? module_entry::scatter_size : 0) + 3;
        if (member.is_alias() && data.size() >= name + name_size) {
            module_.main_name = decode_name(std::span(data).subspan(name, name_size));
        }
    }

    void read_records(const std::vector<const Block*>& blocks) {
        module_.segments.resize(1);
        for (std::size_t at = 0; at < blocks.size(); ++at) {
            const std::vector<Byte>& record = blocks[at]->data;
            if (record[0] == module_record::dictionary) read_dictionary(record);
            if ((record[0] & module_record::others) != 0) continue;
            if ((record[0] & module_record::relocations) != 0) read_relocations(record);
            if ((record[0] & module_record::control) != 0) {
                if (++at == blocks.size()) break;
                read_text(record, blocks[at]->data);
            }
            if ((record[0] & module_record::end_of_module) == module_record::end_of_module) return;
        }
        throw DamagedData("it has no last record");
    }

private:
    void read_dictionary(std::span<const Byte> record) {
        using Symbol = LoadModule::Symbol;
        constexpr Byte deleted = 0x10;  // The tables of an overlay program are marked so
        std::size_t identifier = field_at(record, 4, 2);
        const std::size_t end = module_record::dictionary_header + field_at(record, 6, 2);
        if (identifier == 0) throw DamagedData("a symbol has the identifier 0");
        for (std::size_t at = module_record::dictionary_header; at < end;
             at += module_record::symbol_size, ++identifier) {
            const std::uint32_t length = field_at(record, at + 13, 3);
            const Byte type = record[at + 8];
            module_.symbols.resize(std::max(module_.symbols.size(), identifier));
            Symbol& symbol = module_.symbols[identifier - 1];
            symbol = {decode_name(record.subspan(at, name_size)),
                      static_cast<Symbol::Type>(type & 15U), field_at(record, at + 9, 3),
                      record[at + 12], length};
            if (symbol.type == Symbol::Type::private_code) symbol.name.clear();
            if ((type & deleted) != 0 && symbol.type != Symbol::Type::private_code) {
                symbol.type = Symbol::Type::null;
            }
        }
    }

    void read_relocations(std::span<const Byte> record) {
        const std::size_t end = module_record::control_header + field_at(record, 6, 2);
        LoadModule::Relocation item;
        Byte flags = 0;
        for (std::size_t at = module_record::control_header; at < end; at += 4) {
            if ((flags & rld_same_identifiers) == 0) {
                item.target = static_cast<std::uint16_t>(field_at(record, at, 2));
                item.section = static_cast<std::uint16_t>(field_at(record, at + 2, 2));
                at += 4;
            }
            flags = static_cast<Byte>(field_at(record, at, 1));
            item.address = field_at(record, at + 1, 3);
            item.length = (flags >> 2U & 3U) + 1;
            item.kind = static_cast<assembler::RelocationKind>(flags >> 4U & 3U);
            item.subtract = (flags & rld_subtract) != 0;
            item.is_unresolved = (flags & rld_unresolved) != 0;
            if (item.address + item.length > module_.length) {
                throw DamagedData("an address constant lies outside it");
            }
            module_.segments[segment_].relocations.push_back(item);
        }
    }

    /// The control record has a channel command word for the text, and says whose text it is.
    void read_text(std::span<const Byte> control, const std::vector<Byte>& text) {
        const std::uint32_t address = field_at(control, 9, 3);
        const std::size_t length = std::min<std::size_t>(field_at(control, 14, 2), text.size());
        if (address + length > module_.length)
            throw DamagedData("some of its text lies outside it");
        if ((module_.attributes & LoadModule::overlay) != 0) {
            const bool has_relocations = (control[0] & module_record::relocations) != 0;
            const std::size_t list =
                module_record::control_header + (has_relocations ? field_at(control, 6, 2) : 0);
            const std::size_t index = field_at(control, list, 2) - std::size_t{1};
            if (index >= module_.symbols.size() || module_.symbols[index].segment == 0) {
                throw DamagedData("some of its text is in no segment");
            }
            segment_ = module_.symbols[index].segment - 1U;
            module_.segments.resize(std::max(module_.segments.size(), segment_ + 1));
        }
        module_.segments[segment_].text.push_back(
            {address, {text.begin(), text.begin() + static_cast<long>(length)}});
    }

    LoadModule& module_;
    std::size_t segment_ = 0;
};

class LoadModuleWriter {
public:
    LoadModuleWriter(const LoadModule& module, StoredDataSet& library)
        : module_(module), library_(library) {}

    Member write() {
        write_dictionary();
        std::vector<LoadModule::Relocation> relocations = module_.segments.front().relocations;
        sort_by(relocations, &LoadModule::Relocation::address);
        std::span<const LoadModule::Relocation> rest = relocations;
        for (const LoadModule::Text& text : module_.segments.front().text) {
            for (std::size_t at = 0; at < text.bytes.size();) {
                at += write_text(text, at, rest);
            }
        }
        records_[records_.size() - (ends_with_text_ ? 2 : 1)][0] |= module_record::end_of_module;
        return store();
    }

private:
    static constexpr std::size_t symbols_per_record = 15;
    static constexpr std::size_t relocations_per_record = 30;
    static constexpr std::size_t longest_text = 6144;

    void write_dictionary() {
        for (std::size_t index = 0; index < module_.symbols.size(); ++index) {
            if (index % symbols_per_record == 0) {
                set_field(records_.emplace_back(1, module_record::dictionary), 4, 4,
                          (index + 1) << 16U);
            }
            std::vector<Byte>& record = records_.back();
            const LoadModule::Symbol& symbol = module_.symbols[index];
            const std::vector<Byte> name = encode_name(symbol.name);
            record.insert(record.end(), name.begin(), name.end());
            append_field(record, 1, static_cast<Byte>(symbol.type));
            append_field(record, 3, symbol.address);
            append_field(record, 1, symbol.segment);
            append_field(record, 3, symbol.length);
            set_field(record, 6, 2, record.size() - module_record::dictionary_header);
        }
    }

    /// Writes a control record, text from `at` on, and the relocations of that text, none of which
    /// may straddle two records. Returns the length of the text.
    std::size_t write_text(const LoadModule::Text& text, std::size_t at,
                           std::span<const LoadModule::Relocation>& relocations) {
        constexpr std::uint32_t read_command = 0x06000000;
        constexpr std::uint32_t chain_flag = 0x40000000;
        const std::size_t address = text.address + at;
        std::size_t end = address + std::min(text.bytes.size() - at, longest_text);
        std::size_t count = 0;
        for (; count < relocations.size() && relocations[count].address < end; ++count) {
            end =
                std::max<std::size_t>(end, relocations[count].address + relocations[count].length);
        }
        end = std::min(end, text.address + text.bytes.size());
        const auto owner =
            std::ranges::find_if(module_.symbols, [&](const LoadModule::Symbol& symbol) {
                return symbol.takes_storage() && address - symbol.address < symbol.length;
            });
        std::vector<Byte>& control = records_.emplace_back(1, module_record::control);
        set_field(control, 4, 2, 4);
        set_field(control, 8, 4, read_command | address);
        append_field(control, 4, chain_flag | (end - address));
        append_field(control, 2, static_cast<std::size_t>(owner - module_.symbols.begin()) + 1);
        append_field(control, 2, end - address);
        if (first_text_ == 0) first_text_ = records_.size();
        const auto bytes = std::span(text.bytes).subspan(at, end - address);
        records_.emplace_back(bytes.begin(), bytes.end());
        write_relocations(relocations.first(count));
        relocations = relocations.subspan(count);
        ends_with_text_ = count == 0;
        return end - address;
    }

    void write_relocations(std::span<const LoadModule::Relocation> items) {
        for (std::size_t index = 0; index < items.size(); ++index) {
            if (index % relocations_per_record == 0) {
                records_.emplace_back(module_record::control_header)[0] =
                    module_record::relocations;
            }
            std::vector<Byte>& record = records_.back();
            const LoadModule::Relocation& item = items[index];
            append_field(record, 2, item.target);
            append_field(record, 2, item.section);
            append_field(record, 1,
                         (item.is_unresolved ? rld_unresolved : 0U) |
                             static_cast<unsigned>(item.kind) << 4U | (item.length - 1) << 2U |
                             (item.subtract ? rld_subtract : 0U));
            append_field(record, 3, item.address);
            set_field(record, 6, 2, record.size() - module_record::control_header);
        }
    }

    Member store() {
        constexpr Byte level_f_at_origin_zero = 0xC0;
        Member member{{}, module_entry::one_pointer, std::vector<Byte>(module_entry::size + 1)};
        std::vector<Byte>& data = member.user_data;
        data[module_entry::attributes] = module_.attributes;
        data[module_entry::attributes + 1] = level_f_at_origin_zero;
        set_field(data, module_entry::length, 3, module_.length);
        set_field(data, module_entry::first_text_length, 2, records_[first_text_].size());
        set_field(data, module_entry::entry, 3, module_.entry);
        for (std::size_t index = 0; index < records_.size(); ++index) {
            const Ttr address = library_.append({std::move(records_[index])});
            if (index == 0) member.first = address;
            if (index == first_text_) address.store(&data[module_entry::first_text]);
        }
        library_.append({});
        return member;
    }

    const LoadModule& module_;
    StoredDataSet& library_;
    std::vector<std::vector<Byte>> records_;
    std::size_t first_text_ = 0;
    bool ends_with_text_ = false;
};

}  // namespace

LoadModule read_load_module(const std::string& name, const FoundMember& found) {
    LoadModule module;
    module.name = module.main_name = name;
    try {
        LoadModuleReader reader(module);
        reader.read_entry(*found.member);
        reader.read_records(found.library->blocks_of(*found.member));
    } catch (const DamagedData& error) {
        throw DamagedData(fmt::format("{}({}) is not a sound load module: {}", found.library->name,
                                      name, error.what()));
    }
    return module;
}

Member write_load_module(const LoadModule& module, StoredDataSet& library) {
    if (module.segments.front().text.empty()) throw DamagedData("the program has nothing in it");
    return LoadModuleWriter(module, library).write();
}

Member alias_entry(const Member& main, const std::string& main_name, std::uint32_t entry) {
    Member alias = main;
    alias.flags |= Member::alias;
    alias.user_data.resize(module_entry::size);
    append_field(alias.user_data, 3, field_at(main.user_data, module_entry::entry, 3));
    const std::vector<Byte> name = encode_name(main_name);
    alias.user_data.insert(alias.user_data.end(), name.begin(), name.end());
    set_field(alias.user_data, module_entry::entry, 3, entry);
    return alias;
}

}  // namespace jit360::hosted
