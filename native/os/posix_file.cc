#ifndef _WIN32

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "base/error.h"
#include "os/file.h"

namespace xbase::os {
namespace {

// POSIX has no share modes, so engines announce theirs with locks. Harbour uses flock. CodeBase
// write-locks kExclusiveRange of a table, which kOpenByte blocks. The other two bytes are ours.
constexpr Range kExclusiveRange{0, 1000000000};
constexpr Range kOpenByte{999999999};
constexpr Range kWriterByte{999999998};
constexpr Range kDenyWriteByte{999999997};

[[noreturn]] void FailWith(int error, const std::string& path, const char* action) {
  Code code = Code::kIo;
  if (error == ENOENT || error == ENOTDIR) code = Code::kFileNotFound;
  if (error == EEXIST) code = Code::kFileExists;
  if (error == EACCES || error == EPERM || error == EROFS) code = Code::kAccessDenied;
  if (error == ENOSPC || error == EDQUOT || error == EFBIG) code = Code::kDiskFull;
  Fail(code, path, ": cannot ", action, ": ", std::generic_category().message(error), ".");
}

template <typename Call>
auto Uninterrupted(Call call) {
  auto result = call();
  while (result < 0 && errno == EINTR) result = call();
  return result;
}

std::string RealPath(const std::string& path) {
  const std::unique_ptr<char, decltype(&std::free)> real(realpath(path.c_str(), nullptr),
                                                         &std::free);
  if (!real) FailWith(errno, path, "resolve the path");
  return real.get();
}

struct flock LockRequest(int type, Range range) {
  struct flock request {};
  request.l_type = static_cast<decltype(request.l_type)>(type);
  request.l_whence = SEEK_SET;
  request.l_start = static_cast<off_t>(range.offset);
  request.l_len = static_cast<off_t>(range.length);
  return request;
}

class PosixFile final : public File {
 public:
  PosixFile(int descriptor, std::string path, const OpenOptions& options)
      : descriptor_(descriptor), path_(std::move(path)), options_(options) {}
  ~PosixFile() override { close(descriptor_); }

  PosixFile(const PosixFile&) = delete;
  PosixFile& operator=(const PosixFile&) = delete;

  const std::string& path() const override { return path_; }

  size_t Read(uint64_t offset, MutableBytes out) override {
    size_t done = 0;
    while (done < out.size()) {
      const ssize_t count = Uninterrupted([&] {
        return pread(descriptor_, out.data() + done, out.size() - done,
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
        return pwrite(descriptor_, data.data() + done, data.size() - done,
                      static_cast<off_t>(offset + done));
      });
      if (count <= 0) FailWith(count < 0 ? errno : ENOSPC, path_, "write");
      done += count;
    }
  }

  uint64_t Size() override { return Status().st_size; }

  void Truncate(uint64_t size) override {
    if (Uninterrupted([&] { return ftruncate(descriptor_, static_cast<off_t>(size)); }) < 0) {
      FailWith(errno, path_, "set the size");
    }
  }

  void Sync() override {
#ifdef __APPLE__
    if (fcntl(descriptor_, F_FULLFSYNC) == 0 || fsync(descriptor_) == 0) return;
#else
    if (Uninterrupted([&] { return fdatasync(descriptor_); }) == 0) return;
#endif
    FailWith(errno, path_, "sync");
  }

#ifdef __linux__
  void StartSync(Range range) override {
    sync_file_range(descriptor_, static_cast<off_t>(range.offset), static_cast<off_t>(range.length),
                    SYNC_FILE_RANGE_WRITE);
  }
#endif

  bool TryLock(Range range, LockMode mode) override {
    struct flock request = LockRequest(mode == LockMode::kShared ? F_RDLCK : F_WRLCK, range);
    if (Uninterrupted([&] { return fcntl(descriptor_, F_OFD_SETLK, &request); }) == 0) return true;
    if (errno != EAGAIN && errno != EACCES) FailWith(errno, path_, "lock");
    return false;
  }

  void Unlock(Range range) noexcept override {
    struct flock request = LockRequest(F_UNLCK, range);
    Uninterrupted([&] { return fcntl(descriptor_, F_OFD_SETLK, &request); });
  }

  bool TrySetSharing(Sharing sharing) override {
    if (Announce(sharing)) {
      options_.sharing = sharing;
      return true;
    }
    // A failed flock conversion drops the lock that was held.
    if (!Announce(options_.sharing))
      Fail(Code::kLocked, path_,
           ": another program took the file for itself. Open the table again.");
    return false;
  }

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

  // Tells other users about `sharing`. False if theirs forbids it.
  bool Announce(Sharing sharing) {
    const bool exclusive = sharing == Sharing::kExclusive;
    // The range lock goes first: unlike flock, it keeps what was held when it fails.
    if (options_.table && !(exclusive ? ClaimTable() : ShareTable(sharing))) return false;
    if (Uninterrupted(
            [&] { return flock(descriptor_, (exclusive ? LOCK_EX : LOCK_SH) | LOCK_NB); }) == 0)
      return true;
    if (errno != EWOULDBLOCK) FailWith(errno, path_, "lock");
    return false;
  }

  struct stat Status() const {
    struct stat status {};
    if (fstat(descriptor_, &status) < 0) FailWith(errno, path_, "examine the file");
    return status;
  }

  // False if the file was replaced since it was opened, as a pack does.
  bool IsAtItsPath() const {
    struct stat named {};
    const struct stat own = Status();
    return stat(path_.c_str(), &named) == 0 && named.st_dev == own.st_dev &&
           named.st_ino == own.st_ino;
  }

 private:
  // Only root may give a file away, but a member of its group can still keep the group. File
  // systems without owners or modes refuse all of this, and lose nothing by it.
  void TakePermissions(const struct stat& status) const {
    if (fchown(descriptor_, status.st_uid, status.st_gid) < 0) {
      [[maybe_unused]] const int kept = fchown(descriptor_, static_cast<uid_t>(-1), status.st_gid);
    }
    fchmod(descriptor_, status.st_mode & 07777);
  }

  bool HeldByOthers(Range range) const {
    struct flock request = LockRequest(F_WRLCK, range);
    if (fcntl(descriptor_, F_OFD_GETLK, &request) < 0) FailWith(errno, path_, "test a lock");
    return request.l_type != F_UNLCK;
  }

  bool ClaimTable() {
    if (options_.writable) return TryLock(kExclusiveRange, LockMode::kExclusive);
    return TryLock(kExclusiveRange, LockMode::kShared) && !HeldByOthers(kExclusiveRange);
  }

  bool ShareTable(Sharing sharing) {
    if (!TryLock(kOpenByte, LockMode::kShared)) return false;
    Unlock({0, kOpenByte.offset});
    if (options_.writable &&
        (!TryLock(kWriterByte, LockMode::kShared) || HeldByOthers(kDenyWriteByte)))
      return false;
    return sharing != Sharing::kDenyWrite ||
           (TryLock(kDenyWriteByte, LockMode::kShared) && !HeldByOthers(kWriterByte));
  }

  int descriptor_;
  std::string path_;
  OpenOptions options_;
};

class PosixFiles final : public FileSystem {
 public:
  std::unique_ptr<File> Open(const std::string& path, const OpenOptions& options) override {
    return OpenPosix(path, options, 0666);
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
    const PosixFile closer(descriptor, folder, {});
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
    if (descriptor < 0)
      FailWith(errno, path,
               options.create     ? "create the file"
               : options.writable ? "open for writing"
                                  : "open");
    auto file = std::make_unique<PosixFile>(descriptor, path, options);
    if (!S_ISREG(file->Status().st_mode)) Fail(Code::kIo, path, ": not a regular file.");
    if (!file->Announce(options.sharing) || !file->IsAtItsPath()) {
      Fail(Code::kLocked, path,
           ": another user has the file open in a way that forbids this access. Try again when it "
           "is closed.");
    }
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
