#include "hosted/data/catalog.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <sstream>

#include "hosted/data/recording.hpp"
#include "support/strings.hpp"

namespace jit360::hosted {
namespace {

constexpr mode_t new_file_mode = 0666;

constexpr auto reader_names =
    std::to_array<std::string_view>({"SYSIN", "SYSIPT", "SYSRDR", "FT05F001"});
constexpr auto printer_names = std::to_array<std::string_view>(
    {"SYSPRINT", "SYSOUT", "SYSLST", "SYSLOG", "SYSPUNCH", "SYSPCH", "FT06F001", "FT07F001"});

[[noreturn]] void fail(Direction direction, const std::string& path, int cause) {
    throw_cannot(direction == Direction::input ? "read" : "write", path, cause);
}

[[noreturn]] void refuse(const std::string& name, std::string_view cause) {
    throw std::runtime_error(
        fmt::format("the program may not open '{}': {}; bind the name with --dd", name, cause));
}

bool is_read_only_once(const std::string& path) {
    struct stat status {};
    return ::stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode);
}

/// What MS-DOS allows in a file name. That leaves out paths, drives and hidden files.
bool is_plain_name(std::string_view name) {
    constexpr std::string_view allowed = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.$#@_-&!%~";
    return !name.empty() && name.front() != '.' &&
           to_upper(name).find_first_not_of(allowed) == std::string::npos;
}

/// The name as the folder spells it, if it has the file.
std::string spelling_in(const std::string& folder, const std::string& name) {
    const auto close = [](DIR* listing) { ::closedir(listing); };
    const std::unique_ptr<DIR, decltype(close)> listing(::opendir(folder.c_str()), close);
    const std::string wanted = to_upper(name);
    std::string found = name;
    while (const dirent* entry = listing ? ::readdir(listing.get()) : nullptr) {
        if (entry->d_name == name) return name;
        if (to_upper(entry->d_name) == wanted) found = entry->d_name;
    }
    return found;
}

}  // namespace

Catalog::Catalog(const Options& options, std::streambuf& input, std::streambuf& output)
    : options_(options),
      bindings_(options.bindings),
      codec_(options.code_page),
      output_(output),
      console_(std::make_shared<Reader>(input, codec_, "input")),
      printer_(std::make_shared<Printer>(output, codec_)) {
    if (options.copies_stored_data) copy_stored_data();
}

const Binding* Catalog::find(std::string_view name) const {
    const auto found = std::ranges::find(bindings_, name, &Binding::name);
    return found == bindings_.end() ? nullptr : &*found;
}

std::optional<Binding> Catalog::resolve(std::string_view name, Direction direction) const {
    const Binding* bound = find(name);
    if (bound != nullptr && bound->kind != Binding::Kind::absent) return *bound;
    const bool is_usual = direction == Direction::input
                              ? std::ranges::count(reader_names, name) != 0
                              : std::ranges::count(printer_names, name) != 0;
    if (!is_usual) return std::nullopt;
    return Binding{.name = std::string(name),
                   .kind = Binding::Kind::standard,
                   .format = bound != nullptr ? bound->format : RecordFormat{}};
}

DataSet::Medium Catalog::open(const Binding& binding, Direction direction) {
    const bool is_input = direction == Direction::input;
    if (binding.use) binding.use->was_opened = true;
    if (binding.kind == Binding::Kind::file) {
        if (is_input && options_.discards_output && binding.use) {
            std::shared_ptr<Recording>& recording = binding.use->recording;
            if (!recording && is_read_only_once(binding.source)) {
                recording =
                    std::make_shared<Recording>(open_file(binding.source, direction, false).stream);
            }
            if (recording) return medium(recording->play(), direction, binding.source);
        }
        return open_file(binding.source,
                         !is_input && binding.append ? Direction::extend : direction, false);
    }
    if (binding.kind == Binding::Kind::standard) {
        if (is_input) return {nullptr, console_, nullptr, console_->name()};
        // The stream is the caller's, so the pointer owns nothing.
        return {{std::shared_ptr<void>(), &output_}, nullptr, printer_, "output"};
    }
    if (binding.kind == Binding::Kind::cards && !is_input) {
        throw std::runtime_error(
            fmt::format("cannot write {}: it is data in the job", binding.name));
    }
    DataSet::Medium data =
        medium(std::make_shared<std::stringbuf>(binding.source), direction, binding.name);
    if (binding.card_images) data.reader->take_card_images();
    return data;
}

DataSet Catalog::open(const Binding& binding, Direction direction, const RecordFormat& format) {
    if (binding.kind == Binding::Kind::stored) return open_stored(binding, direction, format);
    Framing framing = binding.binary ? Framing::records : Framing::lines;
    if (binding.blocks) framing = Framing::blocks;
    if (binding.kind == Binding::Kind::dummy) framing = Framing::nothing;
    // A file keeps its control characters, so that another program can read it back.
    const CarriageControl declared =
        binding.kind == Binding::Kind::standard ? format.control() : CarriageControl::raw;
    const bool is_printed =
        binding.kind == Binding::Kind::standard || format.control() != CarriageControl::raw;
    return {open(binding, direction), framing, format,
            is_printed ? options_.carriage_control.value_or(declared) : declared};
}

DataSet::Medium Catalog::open_plain(const std::string& name, Direction direction) {
    const std::string& folder = options_.working_folder;
    if (folder.empty()) refuse(name, "there is no working folder");
    if (!is_plain_name(name)) refuse(name, "it is not a plain name in the working folder");
    const std::string file = spelling_in(folder, name);
    return open_file(folder == "." ? file : folder + '/' + file, direction, true);
}

DataSet::Medium Catalog::open_file(const std::string& path, Direction direction, bool is_confined) {
    constexpr std::string_view sink = "/dev/null";
    if (direction != Direction::input && options_.discards_output && path != sink) {
        if (options_.divert_output) return medium(options_.divert_output(path), direction, path);
        return open_file(std::string(sink), direction, false);
    }
    int flags = O_CLOEXEC | O_NOCTTY | (is_confined ? O_NOFOLLOW | O_NONBLOCK : 0);
    if (direction != Direction::input) flags |= O_WRONLY | O_CREAT;
    if (direction == Direction::extend) flags |= O_APPEND;
    const int descriptor = ::open(path.c_str(), flags, new_file_mode);
    if (descriptor < 0 && is_confined && errno == ELOOP) refuse(path, "it is a link");
    if (descriptor < 0) fail(direction, path, errno);
    const auto file = std::make_shared<FileBuffer>(Descriptor(descriptor), path);

    struct stat status {};
    if (::fstat(descriptor, &status) != 0) fail(direction, path, errno);
    if (S_ISDIR(status.st_mode)) fail(direction, path, EISDIR);
    if (is_confined && !S_ISREG(status.st_mode)) refuse(path, "it is not a regular file");
    if (is_confined && status.st_nlink > 1) refuse(path, "it is a link");
    const FileIdentity identity{status.st_dev, status.st_ino};
    std::erase_if(open_files_, [](const auto& other) { return other.expired(); });
    if (direction != Direction::input && S_ISREG(status.st_mode)) {
        check_output(identity, status.st_size == 0, path);
        if (direction == Direction::output && ::ftruncate(descriptor, 0) != 0) {
            fail(direction, path, errno);
        }
    }
    open_files_.push_back(file);
    opened_.insert(identity);
    return medium(file, direction, path);
}

DataSet::Medium Catalog::medium(std::shared_ptr<std::streambuf> stream, Direction direction,
                                const std::string& name) const {
    DataSet::Medium result{std::move(stream), nullptr, nullptr, name};
    if (direction == Direction::input) {
        result.reader = std::make_shared<Reader>(*result.stream, codec_, name);
    } else {
        result.printer = std::make_shared<Printer>(*result.stream, codec_);
    }
    return result;
}

/// Runs before the file is emptied, so that a slip on the command line loses nothing.
void Catalog::check_output(FileIdentity file, bool is_empty, const std::string& path) {
    for (const std::string& source : options_.protected_files) {
        if (identity_of(source) == file) {
            throw std::runtime_error(
                fmt::format("writing {} would replace the source {}", path, source));
        }
    }
    const auto names_it = [&](const Binding& binding) {
        return binding.kind == Binding::Kind::file && identity_of(binding.source) == file;
    };
    if (!is_empty && !opened_.contains(file) &&
        std::ranges::count_if(options_.bindings, names_it) > 1) {
        throw std::runtime_error(fmt::format(
            "cannot write {}: it is bound to two names, and the program has not read it", path));
    }
    for (const std::weak_ptr<FileBuffer>& open : open_files_) {
        if (identity_of(open.lock()->descriptor()) == file) {
            throw std::runtime_error(
                fmt::format("cannot write {}: the program already has it open", path));
        }
    }
}

}  // namespace jit360::hosted
