#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "devices/disk/vtoc.hpp"
#include "support/strings.hpp"
#include "tools/media/commands.hpp"

namespace jit360::tools {
namespace {

namespace ckd = devices::ckd;

struct CreateDisk {
    std::string path;
    const ckd::DiskType* type = nullptr;
    ckd::NewVolume volume;
    std::optional<unsigned> cylinders;
    bool alternates = false;
    bool vtoc = false;
    std::optional<ckd::Compression> compression;
    bool is_64_bit = false;
    bool force = false;
};

struct ListDisk {
    std::string path;
    ckd::OpenOptions options;
};

const ckd::DiskType* parse_type(const std::string& name) {
    if (const ckd::DiskType* type = ckd::find_disk_type(name)) return type;
    throw std::invalid_argument(
        fmt::format("'{}' is not {}, or a model such as 3390-3", name, ckd::disk_type_names));
}

ckd::Compression parse_compression(const std::string& name) {
    if (name == "zlib") return ckd::Compression::zlib;
    if (name == "bzip2") return ckd::Compression::bzip2;
    throw std::invalid_argument("'" + name + "' is not zlib or bzip2");
}

unsigned parse_positive(const std::string& text) {
    if (const unsigned number = parse_number<unsigned>(text).value_or(0)) return number;
    throw std::invalid_argument("'" + text + "' is not a number from 1 up");
}

ExitStatus create(const CreateDisk& settings) {
    const ckd::DiskType& type = *settings.type;
    const unsigned cylinders = settings.cylinders.value_or(
        settings.alternates ? type.cylinders() : type.primary_cylinders);
    if (cylinders > type.cylinders()) {
        throw std::invalid_argument(
            fmt::format("a {} has at most {} cylinders", type.name, type.cylinders()));
    }
    ckd::NewVolume volume = settings.volume;
    volume.geometry = {&type, cylinders, type.track_size};
    if (settings.vtoc && volume.vtoc_tracks == 0) volume.vtoc_tracks = type.heads - 1;
    const ckd::TrackFiller fill = initializer(volume);
    return create_medium(settings.force, [&](HostFile::IfExists if_exists) {
        create_image(settings.path, volume.geometry, settings.compression, if_exists, fill,
                     settings.is_64_bit ? ckd::OffsetWidth::bits64 : ckd::OffsetWidth::bits32);
    });
}

void declare_disk_create(Grammar& command) {
    auto& settings = command.settings<CreateDisk>();
    command.text("FILE", "", settings.path, "The image to make").required();
    command
        .value("--type", "NAME", settings.type, parse_type,
               fmt::format("{}; or a model, such as 3390-3", ckd::disk_type_names))
        .required();
    command.text("--serial", "NAME", settings.volume.serial,
                 "The volume serial; without it the disk has no label");
    command.text("--owner", "NAME", settings.volume.owner, "The owner in the label");
    const Option alternates =
        command.flag("--alternates", settings.alternates, "Include the alternate cylinders");
    command.value("--cylinders", "N", settings.cylinders, parse_positive, "Make a smaller disk")
        .excludes(alternates);
    command.flag("--vtoc", settings.vtoc, "Fill the rest of cylinder 0 with an empty VTOC");
    command.value("--vtoc-tracks", "N", settings.volume.vtoc_tracks, parse_positive,
                  "Write an empty VTOC of this size");
    const Option compress = command.value("--compress", "NAME", settings.compression,
                                          parse_compression, "Make a CCKD image: zlib or bzip2");
    command.flag("--cckd64", settings.is_64_bit, "With 64-bit offsets, which only Hercules 4 reads")
        .needs(compress);
    command.flag("--force", settings.force, "Replace FILE if it exists");
    command.examples(
        {"jit360 disk create dliba1.ckd --type 3330 --serial DLIBA1 --alternates",
         "jit360 disk create work.cckd --type 3350 --serial WORK01 --vtoc --compress zlib"});
    command.action([&settings] { return create(settings); });
}

unsigned tracks_in(const ckd::Geometry& geometry, const ckd::Extent& extent) {
    const unsigned first = geometry.number_of(extent.first);
    const unsigned last = geometry.number_of(extent.last);
    return last < first ? 0 : last - first + 1;
}

std::string list_data_sets(const ckd::Geometry& geometry, std::vector<ckd::DataSet> data_sets) {
    constexpr auto row = "{:44} {:5} {:5} {:>5} {:>7} {:>6} {:>7} {}\n";
    std::string text = fmt::format(row, "Data set", "DSORG", "RECFM", "LRECL", "BLKSIZE", "Tracks",
                                   "Extents", "Created");
    std::ranges::sort(data_sets, {}, &ckd::DataSet::name);
    for (const ckd::DataSet& one : data_sets) {
        std::uint64_t tracks = 0;
        for (const ckd::Extent& extent : one.extents) tracks += tracks_in(geometry, extent);
        text += fmt::format(row, one.name, one.organization, one.record_format, one.record_length,
                            one.block_size, tracks, one.extents.size(),
                            fmt::format("{}.{:03}", one.created_year, one.created_day));
    }
    return text;
}

std::string list_contents(const ckd::Geometry& geometry, const ckd::VolumeContents& contents) {
    const bool whole = contents.damage.empty();
    if (!contents.serial) return whole ? "No volume label\n" : "";
    std::string text = "Volume " + *contents.serial;
    if (!contents.owner.empty()) text += ", owner " + contents.owner;
    if (!contents.vtoc) return text + (whole ? "\nNo VTOC\n" : "\n");
    text += fmt::format("\nVTOC from {} to {}\n", to_string(contents.vtoc->first),
                        to_string(contents.vtoc->last));
    if (contents.data_sets.empty()) return text + (whole ? "No data sets\n" : "");
    return text + '\n' + list_data_sets(geometry, contents.data_sets);
}

ExitStatus list(const ListDisk& settings) {
    const auto image = ckd::open_image(settings.path, settings.options);
    const ckd::Geometry& geometry = image->geometry();
    const ckd::VolumeContents contents = read_contents(*image);
    return print_listing(fmt::format("{}, {} cylinders of {} tracks; {}\n{}", geometry.type->name,
                                     geometry.cylinders, geometry.type->heads, image->format(),
                                     list_contents(geometry, contents)),
                         contents.damage);
}

void declare_disk_list(Grammar& command) {
    auto& settings = command.settings<ListDisk>();
    command.text("FILE", "", settings.path, "A CKD or CCKD image").required();
    command.text("--shadow", "FILE", settings.options.shadow,
                 "Its shadow files, as sf= names them");
    command.examples({"jit360 disk list work.cckd"});
    command.action([&settings] { return list(settings); });
}

}  // namespace

void declare_disk(Grammar& command) {
    command.command("create", "Make an empty disk", declare_disk_create);
    command.command("list", "Show a disk's size, label and data sets", declare_disk_list);
    command.examples(
        {"jit360 disk create work.cckd --type 3350 --serial WORK01", "jit360 disk list work.cckd"});
}

}  // namespace jit360::tools
