#ifndef _WIN32

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#include <climits>
#include <cstdlib>

#include "os/failures.h"
#include "os/posix_calls.h"
#include "os/posix_locks.h"

namespace xbase::os {
namespace {

std::string RealPath(const std::string& path) {
  const std::unique_ptr<char, decltype(&std::free)> real(realpath(path.c_str(), nullptr),
                                                         &std::free);
  if (!real) FailWith(errno, path, "resolve the path");
  return real.get();
}

class PosixFile final : public File {
 public:
  PosixFile(int descriptor, std::string path, const OpenOptions& options)
      : descriptor_(descriptor), path_(std::move(path)), locks_(descriptor, path_, options) {}

  const std::string& path() const override { return path_; }

  size_t Read(uint64_t offset, MutableBytes out) override {
    size_t done = 0;
    while (done < out.size()) {
      const ssize_t count = Uninterrupted([&] {
        return pread(descriptor_.get(), out.data() + done, out.size() - done,
                     static_cast<off_t>(offset + done));
      });
      if (count < 0) FailWith(errno, path_, "read");
      if (count == 0) break;
      done += count;
    }
    return done;
  }

  void Write(uint64_t offset, Bytes data) override {
    for (size_t done = 0; done < data.size();) {
      const ssize_t count = Uninterrupted([&] {
        return pwrite(descriptor_.get(), data.data() + done, data.size() - done,
                      static_cast<off_t>(offset + done));
      });
      if (count <= 0) FailWith(count < 0 ? errno : ENOSPC, path_, "write");
      done += count;
    }
  }

  uint64_t Size() override { return Status().st_size; }

  void Truncate(uint64_t size) override {
    if (Uninterrupted([&] { return ftruncate(descriptor_.get(), static_cast<off_t>(size)); }) < 0) {
      FailWith(errno, path_, "set the size");
    }
  }

  void Sync() override {
#ifdef __APPLE__
    if (fcntl(descriptor_.get(), F_FULLFSYNC) == 0 || fsync(descriptor_.get()) == 0) return;
#else
    if (Uninterrupted([&] { return fdatasync(descriptor_.get()); }) == 0) return;
#endif
    FailWith(errno, path_, "sync");
  }

#ifdef __linux__
  void WriteParts(uint64_t offset, std::span<const Bytes> parts) override {
    std::vector<iovec> list;
    for (const Bytes part : parts) list.push_back({const_cast<uint8_t*>(part.data()), part.size()});
    const auto count = static_cast<int>(std::min<size_t>(list.size(), IOV_MAX));
    const ssize_t taken = Uninterrupted(
        [&] { return pwritev(descriptor_.get(), list.data(), count, static_cast<off_t>(offset)); });
    if (taken < 0) FailWith(errno, path_, "write");
    // The system may take less than it was given.
    size_t done = taken;
    for (const Bytes part : parts) {
      const size_t written = std::min(done, part.size());
      Write(offset + written, part.subspan(written));
      done -= written;
      offset += part.size();
    }
  }

  void StartSync(Range range) override {
    sync_file_range(descriptor_.get(), static_cast<off_t>(range.offset),
                    static_cast<off_t>(range.length), SYNC_FILE_RANGE_WRITE);
  }
#endif

  bool TryLock(Range range, LockMode mode) override { return locks_.TryLock(range, mode); }
  void Unlock(Range range) noexcept override { locks_.Unlock(range); }
  bool IsFree(Range range, LockMode mode) override { return locks_.IsFree(range, mode); }
  bool TrySetSharing(Sharing sharing) override { return locks_.TrySetSharing(sharing); }

  void MoveTo(const std::string& path, File* occupant) override {
    struct stat status {};
    if (stat(path.c_str(), &status) == 0) {
      if (occupant == nullptr) FailWith(EEXIST, path, "create the file");
      TakePermissions(status);
    }
    if (rename(path_.c_str(), (occupant != nullptr ? RealPath(path) : path).c_str()) < 0)
      FailWith(errno, path, "replace the file");
    path_ = path;
  }

  struct stat Status() const {
    struct stat status {};
    if (fstat(descriptor_.get(), &status) < 0) FailWith(errno, path_, "examine the file");
    return status;
  }

  // False if the file was replaced since it was opened, as a pack does.
  bool IsAtItsPath() const {
    struct stat named {};
    const struct stat own = Status();
    return stat(path_.c_str(), &named) == 0 && named.st_dev == own.st_dev &&
           named.st_ino == own.st_ino;
  }

  // Only root may give a file away, but a member of its group can still keep the group. File
  // systems without owners or modes refuse all of this, and lose nothing by it.
  void TakePermissions(const struct stat& status) const {
    if (fchown(descriptor_.get(), status.st_uid, status.st_gid) < 0) {
      [[maybe_unused]] const int kept =
          fchown(descriptor_.get(), static_cast<uid_t>(-1), status.st_gid);
    }
    fchmod(descriptor_.get(), status.st_mode & 07777);
  }

 private:
  Descriptor descriptor_;
  std::string path_;
  PosixLocks locks_;
};

class PosixFiles final : public FileSystem {
 public:
  std::unique_ptr<File> Open(const std::string& path, const OpenOptions& options) override {
    struct stat model {};
    if (!options.create || options.like == nullptr ||
        stat(options.like->path().c_str(), &model) < 0)
      return OpenPosix(path, options, 0666);
    auto file = OpenPosix(path, options, 0600);
    file->TakePermissions(model);
    return file;
  }

  bool Exists(const std::string& path) override {
    struct stat status {};
    return stat(path.c_str(), &status) == 0;
  }

  std::unique_ptr<File> CreateReplacement(const File& original, bool table) override {
    const std::string real = RealPath(original.path());
    Remove(real + kReplacementSuffix);
    return OpenPosix(real + kReplacementSuffix, {true, Sharing::kExclusive, true, table}, 0600);
  }

  std::unique_ptr<File> CreateScratch() override {
    const char* folder = std::getenv("TMPDIR");
    std::string path =
        Join(folder != nullptr && *folder != '\0' ? folder : "/tmp", "/xbasedb-XXXXXX");
    const int descriptor = mkostemp(path.data(), O_CLOEXEC);
    if (descriptor < 0) FailWith(errno, path, "create a temporary file (TMPDIR names its folder)");
    unlink(path.c_str());
    return std::make_unique<PosixFile>(descriptor, path, OpenOptions{.writable = true});
  }

  void Remove(const std::string& path) override {
    if (unlink(path.c_str()) < 0 && errno != ENOENT) FailWith(errno, path, "remove the file");
  }

  void SyncFolderOf(const std::string& path) override {
    const size_t slash = path.rfind('/');
    const std::string folder = slash == std::string::npos ? "." : path.substr(0, slash + 1);
    const int descriptor = open(folder.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) FailWith(errno, folder, "open the folder");
    const Descriptor closer(descriptor);
    // Some network file systems cannot sync a folder.
    if (fsync(descriptor) < 0 && errno != EINVAL) FailWith(errno, folder, "sync the folder");
  }

 private:
  static std::unique_ptr<PosixFile> OpenPosix(const std::string& path, const OpenOptions& options,
                                              mode_t mode) {
    // O_NONBLOCK keeps a named pipe from blocking the open, and does nothing to a regular file.
    const int flags = O_CLOEXEC | O_NONBLOCK | (options.writable ? O_RDWR : O_RDONLY) |
                      (options.create ? O_CREAT | O_EXCL : 0);
    const int descriptor = Uninterrupted([&] { return open(path.c_str(), flags, mode); });
    if (descriptor < 0) FailWith(errno, path, OpeningAction(options));
    auto file = std::make_unique<PosixFile>(descriptor, path, options);
    if (!S_ISREG(file->Status().st_mode)) Fail(Code::kIo, path, ": not a regular file.");
    if (!file->TrySetSharing(options.sharing) || !file->IsAtItsPath()) FailInUse(path);
    return file;
  }
};

}  // namespace

FileSystem& SystemFiles() {
  static PosixFiles files;
  return files;
}

}  // namespace xbase::os

#endif
