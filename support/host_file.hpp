// The host file under a tape, a disk or a deck.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/descriptor.hpp"
#include "support/files.hpp"

namespace jit360 {

/// The message starts with the file's name and says what is wrong.
class FileError : public std::runtime_error {
public:
    enum class Cause : std::uint8_t {
        missing,
        exists,
        in_use,
        read_only,  ///< Opened for reading, or the host allows no more than that
        no_space,   ///< A full host disk, a quota or a file size limit
        damaged,    ///< The contents break the format's rules, or end too soon
        other,
    };

    FileError(Cause cause, const std::string& path, const std::string& problem)
        : std::runtime_error(path + ": " + problem), cause_(cause) {}
    /// Says "cannot `action`", and why according to the errno value `number`.
    static FileError from_errno(int number, const std::string& path, const std::string& action);

    [[nodiscard]] Cause cause() const { return cause_; }

private:
    Cause cause_;
};

/// An open, locked, regular file. It has one writer or any number of readers, whether they are
/// processes or objects in one process. Every failure throws FileError.
///
/// Nothing is buffered, so a write that has returned survives the death of the process. One that
/// is cut short by it leaves some leading part of its bytes, broken only at multiples of
/// `page_size` in the file.
class HostFile {
public:
    enum class Mode : std::uint8_t { read_only, read_write };
    enum class IfExists : std::uint8_t { refuse, replace };

    static constexpr std::uint64_t page_size = 4096;

    /// Opens a file that exists.
    HostFile(std::string path, Mode mode);
    /// Makes a file, which gets its name only once `fill` has returned: a failure, even of power,
    /// leaves neither half an image nor a harmed older one. A file that is in use is never
    /// replaced.
    static HostFile create(const std::string& path, IfExists if_exists = IfExists::refuse,
                           const std::function<void(HostFile&)>& fill = {});

    [[nodiscard]] const std::string& path() const { return path_; }
    [[nodiscard]] bool writable() const { return mode_ == Mode::read_write; }
    [[nodiscard]] std::uint64_t size() const { return size_; }
    /// Some network and shared folders have no locks. The file works all the same, but a writer
    /// should give this warning.
    [[nodiscard]] bool lacks_lock() const { return writable() && !is_locked_; }
    [[nodiscard]] std::string lock_warning() const {
        return path_ + ": its file system has no locks; see that nothing else writes to it";
    }
    /// Whether `other` is a name of this very file.
    [[nodiscard]] bool is(const std::string& other) const;

    /// Fills all of `bytes`. A file that ends sooner is damaged.
    void read(std::uint64_t offset, std::span<std::uint8_t> bytes) const;
    /// Fills as much of `bytes` as the file holds, and returns how much that is.
    [[nodiscard]] std::size_t read_some(std::uint64_t offset, std::span<std::uint8_t> bytes) const;
    /// Writes all of `bytes` or, when space runs out, leaves the file as it was.
    void write(std::uint64_t offset, std::span<const std::uint8_t> bytes);
    /// Claims host space for later writes, without changing the file's size or contents.
    void reserve(std::uint64_t offset, std::uint64_t length);
    /// Cuts the file short, or extends it with zeros.
    void resize(std::uint64_t size);
    /// Waits until what was written would also survive a power failure.
    void sync();

    /// For a format's reader to throw.
    [[nodiscard]] FileError damaged(const std::string& problem) const {
        return {FileError::Cause::damaged, path_, problem};
    }

private:
    HostFile(std::string path, Mode mode, Descriptor descriptor);
    void lock_and_measure();
    void check_writable(std::uint64_t end);
    [[nodiscard]] bool may_run_out(std::uint64_t offset, std::uint64_t end) const;
    void note_filled(std::uint64_t offset, std::uint64_t end);

    std::string path_;
    Mode mode_;
    Descriptor descriptor_;
    bool is_locked_ = false;
    std::uint64_t size_ = 0;
    /// Overwriting a hole takes new space, which may run out half way.
    bool may_have_holes_ = false;
    std::vector<bool> filled_pages_;   ///< Known to be no holes, since they were written
    std::uint64_t permitted_end_ = 0;  ///< Known to lie within the file size limit
};

}  // namespace jit360
