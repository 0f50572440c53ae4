#include "support/host_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <optional>
#include <system_error>
#include <utility>

namespace jit360 {
namespace {

using Cause = FileError::Cause;

Cause cause_of(int number) {
    switch (number) {
        case ENOENT: return Cause::missing;
        case EEXIST: return Cause::exists;
        case EACCES:
        case EPERM:
        case EROFS: return Cause::read_only;
        case EDQUOT:
        case EFBIG:
        case ENOSPC: return Cause::no_space;
        default: return Cause::other;
    }
}

int open_existing(const std::string& path, HostFile::Mode mode) {
    const bool writes = mode == HostFile::Mode::read_write;
    // Without O_NONBLOCK, a named pipe would hang here instead of being refused.
    const int descriptor =
        ::open(path.c_str(), (writes ? O_RDWR : O_RDONLY) | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (descriptor < 0) {
        throw FileError::from_errno(errno, path, writes ? "open it for writing" : "open it");
    }
    return descriptor;
}

bool exists(const std::string& path) {
    struct stat status {};
    return ::lstat(path.c_str(), &status) == 0;
}

/// Opens a new file beside `path`, and returns its name and descriptor.
std::pair<std::string, int> open_draft(const std::string& path) {
    for (unsigned attempt = 0;; ++attempt) {
        std::string name = path + ".new" + std::to_string(attempt);
        const int descriptor = ::open(name.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor >= 0) return {std::move(name), descriptor};
        if (errno != EEXIST) throw FileError::from_errno(errno, path, "create it");
    }
}

bool rename_without_replacing(const std::string& from, const std::string& to) {
    if (::renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_NOREPLACE) == 0) {
        return true;
    }
    // Some network file systems lack that call, but have links.
    if (errno == EEXIST || ::link(from.c_str(), to.c_str()) != 0) return false;
    ::unlink(from.c_str());
    return true;
}

/// Makes a new name last through a power cut, where the file system can.
void sync_folder_of(const std::string& path) {
    const Descriptor folder(::open(folder_of(path).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (folder.is_open()) ::fsync(folder.number());
}

}  // namespace

FileError FileError::from_errno(int number, const std::string& path, const std::string& action) {
    return {cause_of(number), path,
            "cannot " + action + ": " + std::generic_category().message(number)};
}

HostFile::HostFile(std::string path, Mode mode, Descriptor descriptor)
    : path_(std::move(path)), mode_(mode), descriptor_(std::move(descriptor)) {}

HostFile::HostFile(std::string path, Mode mode) : HostFile(std::move(path), mode, {}) {
    descriptor_ = Descriptor(open_existing(path_, mode));
    lock_and_measure();
}

HostFile HostFile::create(const std::string& path, IfExists if_exists,
                          const std::function<void(HostFile&)>& fill) {
    std::optional<HostFile> old;  // Held for its lock
    if (exists(path)) {
        if (if_exists == IfExists::refuse) throw FileError(Cause::exists, path, "already exists");
        old.emplace(path, Mode::read_write);
    }
    // Replacing a file through a symbolic link must keep the link.
    const std::string target = old ? resolve_links(path) : path;
    const auto [draft, descriptor] = open_draft(target);
    try {
        HostFile file(path, Mode::read_write, Descriptor(descriptor));
        file.lock_and_measure();
        if (struct stat status{}; old && ::fstat(old->descriptor_.number(), &status) == 0) {
            ::fchmod(descriptor, status.st_mode & ACCESSPERMS);
        }
        if (fill) {
            fill(file);
            file.sync();
        }
        const bool named = old ? ::rename(draft.c_str(), target.c_str()) == 0
                               : rename_without_replacing(draft, target);
        if (!named) throw FileError::from_errno(errno, path, "create it");
        if (fill) sync_folder_of(target);
        return file;
    } catch (...) {
        ::unlink(draft.c_str());
        throw;
    }
}

void HostFile::lock_and_measure() {
    // Unlike a POSIX record lock, this one also keeps out other opens by the same process.
    is_locked_ = ::flock(descriptor_.number(), (writable() ? LOCK_EX : LOCK_SH) | LOCK_NB) == 0;
    if (!is_locked_ && errno == EWOULDBLOCK) {
        throw FileError(Cause::in_use, path_,
                        writable() ? "is in use by another device or process"
                                   : "is open for writing in another device or process");
    }
    struct stat status {};
    if (::fstat(descriptor_.number(), &status) != 0)
        throw FileError::from_errno(errno, path_, "open it");
    if (!S_ISREG(status.st_mode)) throw FileError(Cause::other, path_, "is not a regular file");
    size_ = static_cast<std::uint64_t>(status.st_size);
    may_have_holes_ = status.st_blocks * S_BLKSIZE < status.st_size;
}

bool HostFile::is(const std::string& other) const {
    const std::optional<FileIdentity> theirs = identity_of(other);
    return theirs && theirs == identity_of(descriptor_.number());
}

std::size_t HostFile::read_some(std::uint64_t offset, std::span<std::uint8_t> bytes) const {
    std::size_t done = 0;
    while (done < bytes.size() && offset < size_ && offset + done < size_) {
        const auto count = uninterrupted([&] {
            return ::pread(descriptor_.number(), &bytes[done], bytes.size() - done,
                           static_cast<off_t>(offset + done));
        });
        if (count < 0) throw FileError::from_errno(errno, path_, "read it");
        if (count == 0) break;
        done += static_cast<std::size_t>(count);
    }
    return done;
}

void HostFile::read(std::uint64_t offset, std::span<std::uint8_t> bytes) const {
    if (read_some(offset, bytes) == bytes.size()) return;
    throw damaged("ends too soon: " + std::to_string(bytes.size()) + " bytes belong at offset " +
                  std::to_string(offset) + ", but the file has only " + std::to_string(size_));
}

void HostFile::check_writable(std::uint64_t end) {
    if (!writable()) throw FileError(Cause::read_only, path_, "is read-only");
    if (end <= permitted_end_) return;
    // The host would write the part below the limit, and then kill the process with SIGXFSZ.
    if (rlimit limit{}; ::getrlimit(RLIMIT_FSIZE, &limit) == 0 && end > limit.rlim_cur) {
        throw FileError::from_errno(EFBIG, path_, "write it");
    }
    permitted_end_ = end;
}

/// Whether space could run out when some of the old bytes there have already been replaced.
bool HostFile::may_run_out(std::uint64_t offset, std::uint64_t end) const {
    if (offset >= size_ || offset == end) return false;
    if (end > size_) return true;
    const std::uint64_t first = offset / page_size;
    const std::uint64_t last = (end - 1) / page_size;
    if (!may_have_holes_ || first == last) return false;
    for (std::uint64_t page = first; page <= last; ++page) {
        if (page >= filled_pages_.size() || !filled_pages_[page]) return true;
    }
    return false;
}

void HostFile::note_filled(std::uint64_t offset, std::uint64_t end) {
    const std::uint64_t last = (end - 1) / page_size;
    if (last >= filled_pages_.size()) filled_pages_.resize(last + 1);
    for (std::uint64_t page = offset / page_size; page <= last; ++page) filled_pages_[page] = true;
}

void HostFile::reserve(std::uint64_t offset, std::uint64_t length) {
    check_writable(offset + length);
    const int result = uninterrupted([&] {
        return ::fallocate(descriptor_.number(), FALLOC_FL_KEEP_SIZE, static_cast<off_t>(offset),
                           static_cast<off_t>(length));
    });
    // Any other failure means only that this file system cannot promise space.
    if (result != 0 && cause_of(errno) == Cause::no_space) {
        throw FileError::from_errno(errno, path_, "write it");
    }
}

void HostFile::write(std::uint64_t offset, std::span<const std::uint8_t> bytes) {
    const std::uint64_t end = offset + bytes.size();
    if (may_run_out(offset, end)) {
        reserve(offset, bytes.size());
    } else {
        check_writable(end);
    }
    for (std::size_t done = 0; done < bytes.size();) {
        const auto count = uninterrupted([&] {
            return ::pwrite(descriptor_.number(), &bytes[done], bytes.size() - done,
                            static_cast<off_t>(offset + done));
        });
        if (count <= 0) {
            const int number = count < 0 ? errno : ENOSPC;
            if (end > size_) resize(size_);
            throw FileError::from_errno(number, path_, "write it");
        }
        done += static_cast<std::size_t>(count);
    }
    if (bytes.empty()) return;
    may_have_holes_ = may_have_holes_ || offset > size_;
    if (may_have_holes_) note_filled(offset, end);
    size_ = std::max(size_, end);
}

void HostFile::resize(std::uint64_t size) {
    check_writable(size > size_ ? size : 0);
    if (uninterrupted(
            [&] { return ::ftruncate(descriptor_.number(), static_cast<off_t>(size)); }) != 0) {
        throw FileError::from_errno(errno, path_, "change its size");
    }
    may_have_holes_ = may_have_holes_ || size > size_;
    filled_pages_.clear();
    permitted_end_ = std::min(permitted_end_, size);
    size_ = size;
}

void HostFile::sync() {
    // EINVAL means that this file system has no way to sync.
    if (writable() && uninterrupted([&] { return ::fdatasync(descriptor_.number()); }) != 0 &&
        errno != EINVAL) {
        throw FileError::from_errno(errno, path_, "write it");
    }
}

}  // namespace jit360
