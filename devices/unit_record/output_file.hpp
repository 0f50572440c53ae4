// The host file that a printer or a punch fills.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "devices/unit_record/output_socket.hpp"
#include "support/host_file.hpp"

namespace jit360::devices {

/// A regular file, which is created and locked, or a host device such as /dev/null or /dev/stdout.
/// Nothing is buffered. Every failure throws FileError.
class OutputFile {
public:
    /// What a file holds is cleared only by the first write, so that a run which fails to start
    /// does not destroy the output of the one before.
    OutputFile(std::string path, bool keep_contents);
    explicit OutputFile(std::unique_ptr<OutputSocket> socket);
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;

    /// Shares `current` if that is the same file, whose lock would be in the way.
    static std::shared_ptr<OutputFile> open(const std::string& path, bool keep_contents,
                                            const std::shared_ptr<OutputFile>& current);

    /// For the option `sockdev`. Shares `current` if that listens there. Throws DeviceError.
    static std::shared_ptr<OutputFile> listen(const std::string& where,
                                              const std::shared_ptr<OutputFile>& current);

    [[nodiscard]] OutputSocket* socket() const { return socket_.get(); }
    [[nodiscard]] bool is_ready() const { return !socket_ || socket_->has_client(); }
    [[nodiscard]] const std::string& path() const { return path_; }
    /// For the operator when the file is mounted, or nothing.
    [[nodiscard]] std::string warning() const {
        return file_ && file_->lacks_lock() ? file_->lock_warning() : "";
    }
    void start_again(bool keep_contents) { must_clear_ = !keep_contents; }
    /// A regular file gets all of `text`, or none.
    void write(std::string_view text);

private:
    std::string path_;
    std::unique_ptr<HostFile> file_;
    std::unique_ptr<OutputSocket> socket_;
    Descriptor device_;
    bool must_clear_;
};

}  // namespace jit360::devices
