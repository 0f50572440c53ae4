// Finds the host file for a name. This is the only place where a guest's files are opened.
#pragma once

#include <memory>
#include <set>
#include <stdexcept>
#include <string>
#include <vector>

#include "hosted/data/data_set.hpp"
#include "hosted/options.hpp"
#include "support/file_buffer.hpp"

namespace jit360::hosted {

enum class Direction : std::uint8_t { input, output, extend };

class Catalog {
public:
    /// The options and the streams must outlive the catalog.
    Catalog(const Options& options, std::streambuf& input, std::streambuf& output);

    [[nodiscard]] const Codec& codec() const { return codec_; }
    /// Standard input and output.
    [[nodiscard]] Reader& console() const { return *console_; }
    [[nodiscard]] Printer& printer() const { return *printer_; }

    /// What the user or the job bound the name to, or null.
    [[nodiscard]] const Binding* find(std::string_view name) const;
    /// Likewise, but the usual names of the card reader and the printer need no binding.
    [[nodiscard]] std::optional<Binding> resolve(std::string_view name, Direction direction) const;

    // These throw std::runtime_error if the file cannot be opened. The format is complete.
    DataSet::Medium open(const Binding& binding, Direction direction);
    DataSet open(const Binding& binding, Direction direction, const RecordFormat& format);
    /// For PC/370: a file in the working folder, whatever the case of its name.
    DataSet::Medium open_plain(const std::string& name, Direction direction);

private:
    DataSet::Medium open_file(const std::string& path, Direction direction, bool is_confined);
    DataSet::Medium medium(std::shared_ptr<std::streambuf> stream, Direction direction,
                           const std::string& name) const;
    void check_output(FileIdentity file, bool is_empty, const std::string& path);

    const Options& options_;
    Codec codec_;
    std::streambuf& output_;
    std::shared_ptr<Reader> console_;
    std::shared_ptr<Printer> printer_;
    std::vector<std::weak_ptr<FileBuffer>> open_files_;
    std::set<FileIdentity> opened_;
};

}  // namespace jit360::hosted
