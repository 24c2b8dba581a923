#pragma once

#include <memory>
#include <string>

#include "base/bytes.h"

// The one seam to the operating system. Paths are UTF-8. Every failure is an Error naming the file.
namespace xbase::os {

struct Range {
  uint64_t offset = 0;
  uint64_t length = 1;

  uint64_t end() const { return offset + length; }
};

inline constexpr Range kWholeFile{0, INT64_MAX};

// Whether a lock also bars reading and writing the bytes under it.
#ifdef _WIN32
inline constexpr bool kMandatoryLocks = true;
#else
inline constexpr bool kMandatoryLocks = false;
#endif

// No xBase program locks bytes from here on, and no data reaches them. The first 16 announce opens.
inline constexpr uint64_t kPrivateLocks = uint64_t{1} << 62;

enum class LockMode : uint8_t { kShared, kExclusive };

// What other users of the file may do while it is open.
enum class Sharing : uint8_t { kShared, kDenyWrite, kExclusive };

class File;

struct OpenOptions {
  bool writable = false;
  Sharing sharing = Sharing::kShared;
  bool create = false;  // Make a new file; fail with kFileExists if there is one.
  bool table = false;   // On POSIX, tables announce their sharing in more ways than other files.
  const File* like = nullptr;  // With `create`: the file whose permissions the new one gets.
};

// An open file. Read is thread-safe, and so is Write on distinct ranges; nothing else is.
class File {
 public:
  virtual ~File() = default;

  virtual const std::string& path() const = 0;

  // Returns how many bytes were read: fewer than asked only at the end of the file.
  virtual size_t Read(uint64_t offset, MutableBytes out) = 0;
  virtual void Write(uint64_t offset, Bytes data) = 0;
  // Writes `parts` back to back.
  virtual void WriteParts(uint64_t offset, std::span<const Bytes> parts) {
    Buffer whole;
    for (const Bytes part : parts) whole.insert(whole.end(), part.begin(), part.end());
    Write(offset, whole);
  }
  virtual uint64_t Size() = 0;
  virtual void Truncate(uint64_t size) = 0;

  // Makes all writes durable.
  virtual void Sync() = 0;
  // Hints that a Sync will follow, so the disk can start on `range` now.
  virtual void StartSync(Range /*range*/) {}

  // Locks belong to this File and conflict with every other, in this process too. The ranges that
  // one File holds must not overlap, and Unlock repeats the exact range.
  virtual bool TryLock(Range range, LockMode mode) = 0;
  virtual void Unlock(Range range) noexcept = 0;
  // Whether no other File is in the way of such a lock. This File must hold none of `range`.
  virtual bool IsFree(Range range, LockMode mode) {
    if (!TryLock(range, mode)) return false;
    Unlock(range);
    return true;
  }

  // Returns false, keeping the present sharing, if another user is in the way. Hold no locks.
  virtual bool TrySetSharing(Sharing sharing) = 0;

  // Renames this file, which is open exclusively. If `occupant` is null there must be no file at
  // `path`. Otherwise it is that file, also open exclusively: it is replaced atomically, passes on
  // its permissions, and on success may only be destroyed.
  virtual void MoveTo(const std::string& path, File* occupant) = 0;
};

class FileSystem {
 public:
  virtual ~FileSystem() = default;

  // Throws Error(kLocked), without waiting for a close, if another user's sharing forbids it.
  virtual std::unique_ptr<File> Open(const std::string& path, const OpenOptions& options) = 0;

  // An empty file beside `original` that only its owner can read, open exclusively, for MoveTo.
  // It is named by kReplacementSuffix, and one left by a crash is overwritten.
  virtual std::unique_ptr<File> CreateReplacement(const File& original, bool table) = 0;

  // A file for temporary data that vanishes when closed, in the system's temporary folder.
  virtual std::unique_ptr<File> CreateScratch() = 0;

  virtual bool Exists(const std::string& path) = 0;

  // A missing file is no error. On Windows the file must be closed, or be open exclusively and not
  // as a table.
  virtual void Remove(const std::string& path) = 0;

  // Makes the creation, renaming or removal of `path` durable.
  virtual void SyncFolderOf(const std::string& path) = 0;
};

inline constexpr const char* kReplacementSuffix = ".xbnew";

// The host's file system. It lives as long as the process.
FileSystem& SystemFiles();

}  // namespace xbase::os
