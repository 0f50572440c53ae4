#include "devices/unit_record/output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include "support/strings.hpp"

namespace jit360::devices {

OutputFile::OutputFile(std::string path, bool keep_contents)
    : path_(std::move(path)), must_clear_(!keep_contents) {
    if (path_.starts_with('|')) {
        throw FileError(FileError::Cause::other, path_,
                        "piping to a command is not supported; name a file");
    }
    struct stat status {};
    if (path_ == "/dev/stdout" || path_ == "/dev/stderr") {
        // Opened afresh, a redirected stream would get a second position and overwrite itself.
        device_ = Descriptor::duplicate(path_ == "/dev/stdout" ? STDOUT_FILENO : STDERR_FILENO);
    } else if (::stat(path_.c_str(), &status) != 0) {
        file_ = std::make_unique<HostFile>(HostFile::create(path_));
    } else if (S_ISCHR(status.st_mode)) {
        device_ = Descriptor(::open(path_.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY));
    } else {
        file_ = std::make_unique<HostFile>(path_, HostFile::Mode::read_write);
    }
    if (!file_ && !device_.is_open())
        throw FileError::from_errno(errno, path_, "open it for writing");
}

OutputFile::OutputFile(std::unique_ptr<OutputSocket> socket)
    : path_("a client on " + socket->name()), socket_(std::move(socket)), must_clear_(false) {}

std::shared_ptr<OutputFile> OutputFile::listen(const std::string& where,
                                               const std::shared_ptr<OutputFile>& current) {
    if (current && current->socket_ && current->socket_->where() == where) return current;
    return std::make_shared<OutputFile>(std::make_unique<OutputSocket>(where));
}

std::shared_ptr<OutputFile> OutputFile::open(const std::string& path, bool keep_contents,
                                             const std::shared_ptr<OutputFile>& current) {
    if (current && current->file_ && current->file_->is(path)) return current;
    return std::make_shared<OutputFile>(path, keep_contents);
}

void OutputFile::write(std::string_view text) {
    if (socket_) return socket_->write(text);
    if (file_) {
        if (must_clear_) file_->resize(0);
        must_clear_ = false;
        file_->write(file_->size(), bytes_of(text));
        return;
    }
    try {
        write_all(device_.number(), bytes_of(text), path_);
    } catch (const std::system_error& error) {
        throw FileError::from_errno(error.code().value(), path_, "write it");
    }
}

}  // namespace jit360::devices
