#ifdef _WIN32

#include <array>
#include <atomic>

#include "os/failures.h"
#include "os/lock_set.h"
#include "os/windows_calls.h"

namespace xbase::os {
namespace {

constexpr size_t kLargestTransfer = size_t{16} << 20;
// Locks bar reads and writes. The one lock on real data is byte 0 of a memo file, held briefly.
constexpr Timeout kLockedDataTime{5000};
// Virus scanners and indexers open a file for a moment once it has been closed.
constexpr Timeout kScannerTime{500};

DWORD Low(uint64_t number) { return static_cast<DWORD>(number); }
DWORD High(uint64_t number) { return static_cast<DWORD>(number >> 32); }

OVERLAPPED At(uint64_t offset) {
  OVERLAPPED place{};
  place.Offset = Low(offset);
  place.OffsetHigh = High(offset);
  return place;
}

DWORD ErrorUnless(BOOL succeeded) { return succeeded ? ERROR_SUCCESS : GetLastError(); }

// Repeats `call`, which returns an error number, while another user is in its way.
template <typename Call>
DWORD Outwait(Call call) {
  DWORD error = ERROR_SUCCESS;
  Retry(kScannerTime, [&] {
    error = call();
    return error != ERROR_SHARING_VIOLATION && error != ERROR_ACCESS_DENIED;
  });
  return error;
}

class WindowsFile final : public File {
 public:
  // `flags` are for CreateFile.
  WindowsFile(std::string path, const OpenOptions& options, DWORD flags = 0)
      : path_(std::move(path)), options_(options) {
    const DWORD error = Open(options.sharing, options.create ? CREATE_NEW : OPEN_EXISTING, flags);
    if (error != ERROR_SUCCESS) FailWith(error, path_, OpeningAction(options));
    if (GetFileType(handle()) != FILE_TYPE_DISK) Fail(Code::kIo, path_, ": not a regular file.");
  }

  const std::string& path() const override { return path_; }

  size_t Read(uint64_t offset, MutableBytes out) override {
    size_t done = 0;
    while (done < out.size()) {
      size_t wanted = std::min(out.size() - done, kLargestTransfer);
      DWORD count = 0;
      const DWORD error = AroundLocks([&] {
        OVERLAPPED place = At(offset + done);
        const DWORD result =
            ErrorUnless(ReadFile(handle(), out.data() + done, Low(wanted), &count, &place));
        // A lock past the end of the file bars a read that only asks for those bytes.
        if (result == ERROR_LOCK_VIOLATION)
          wanted = std::min<uint64_t>(wanted, std::max(Size(), offset + done) - offset - done);
        return wanted == 0 ? ERROR_HANDLE_EOF : result;
      });
      if (error != ERROR_SUCCESS && error != ERROR_HANDLE_EOF) FailWith(error, path_, "read");
      done += count;
      if (count < wanted || count == 0) break;
    }
    return done;
  }

  void Write(uint64_t offset, Bytes data) override {
    for (size_t done = 0; done < data.size();) {
      const DWORD wanted = Low(std::min(data.size() - done, kLargestTransfer));
      DWORD count = 0;
      const DWORD error = AroundLocks([&] {
        OVERLAPPED place = At(offset + done);
        return ErrorUnless(WriteFile(handle(), data.data() + done, wanted, &count, &place));
      });
      if (error != ERROR_SUCCESS) FailWith(error, path_, "write");
      if (count == 0) FailWith(ERROR_DISK_FULL, path_, "write");
      done += count;
    }
  }

  uint64_t Size() override {
    LARGE_INTEGER size{};
    if (!GetFileSizeEx(handle(), &size)) FailWith(GetLastError(), path_, "examine the file");
    return size.QuadPart;
  }

  void Truncate(uint64_t size) override {
    FILE_END_OF_FILE_INFO end{};
    end.EndOfFile.QuadPart = static_cast<LONGLONG>(size);
    if (!SetFileInformationByHandle(handle(), FileEndOfFileInfo, &end, sizeof end))
      FailWith(GetLastError(), path_, "set the size");
  }

  void Sync() override {
    if (options_.writable && !FlushFileBuffers(handle())) FailWith(GetLastError(), path_, "sync");
  }

  bool TryLock(Range range, LockMode mode) override {
    OVERLAPPED place = At(range.offset);
    const DWORD flags =
        LOCKFILE_FAIL_IMMEDIATELY | (mode == LockMode::kExclusive ? LOCKFILE_EXCLUSIVE_LOCK : 0);
    const DWORD error =
        ErrorUnless(LockFileEx(handle(), flags, 0, Low(range.length), High(range.length), &place));
    if (error != ERROR_SUCCESS && error != ERROR_LOCK_VIOLATION) FailWith(error, path_, "lock");
    return error == ERROR_SUCCESS;
  }

  void Unlock(Range range) noexcept override {
    OVERLAPPED place = At(range.offset);
    if (handle_) UnlockFileEx(handle_.get(), 0, Low(range.length), High(range.length), &place);
  }

  // A handle's share mode is fixed, and a second handle would conflict with the first.
  bool TrySetSharing(Sharing sharing) override {
    if (sharing == options_.sharing) return true;
    const Identity identity = Close();
    const bool changed = Open(sharing) == ERROR_SUCCESS;
    if (changed) options_.sharing = sharing;
    Resume(identity);
    return changed;
  }

  void MoveTo(const std::string& path, File* occupant) override {
    // Windows replaces only a file that is closed.
    auto* old = static_cast<WindowsFile*>(occupant);
    const std::string target = old != nullptr ? RealPath(path) : path;
    if (old != nullptr) CopyPermissions(target, path_);
    const Identity identity = old != nullptr ? old->Close() : Identity{};
    const DWORD error = Outwait([&] { return Rename(NativePath(target), old != nullptr); });
    if (error != ERROR_SUCCESS) {
      if (old != nullptr) old->Resume(identity);
      FailWith(error, path, old != nullptr ? "replace the file" : "create the file");
    }
    path_ = path;
    FlushFileBuffers(handle());
  }

 private:
  using Identity = std::array<DWORD, 3>;

  template <typename Call>
  static DWORD AroundLocks(Call call) {
    DWORD error = call();
    if (error == ERROR_LOCK_VIOLATION)
      Retry(kLockedDataTime, [&] { return (error = call()) != ERROR_LOCK_VIOLATION; });
    return error;
  }

  HANDLE handle() const {
    if (!handle_) FailTakenAway(path_);
    return handle_.get();
  }

  DWORD Open(Sharing sharing, DWORD disposition = OPEN_EXISTING, DWORD flags = 0) {
    DWORD others = 0;
    if (sharing != Sharing::kExclusive) others |= FILE_SHARE_READ;
    if (sharing == Sharing::kShared) others |= FILE_SHARE_WRITE;
    if (sharing == Sharing::kExclusive && !options_.table) others |= FILE_SHARE_DELETE;
    const std::wstring name = NativePath(path_);
    const auto open = [&](DWORD access) {
      const HANDLE opened = CreateFileW(name.c_str(), access, others, nullptr, disposition,
                                        flags == 0 ? FILE_ATTRIBUTE_NORMAL : flags, nullptr);
      if (opened == INVALID_HANDLE_VALUE) return GetLastError();
      handle_.reset(opened);
      return DWORD{ERROR_SUCCESS};
    };
    if (!options_.writable) return open(GENERIC_READ);
    // MoveTo needs the right to delete, which a user who only changes records may lack.
    if (sharing == Sharing::kExclusive) {
      const DWORD error = open(GENERIC_READ | GENERIC_WRITE | DELETE);
      if (error != ERROR_ACCESS_DENIED) return error;
    }
    return open(GENERIC_READ | GENERIC_WRITE);
  }

  Identity Identify() const {
    BY_HANDLE_FILE_INFORMATION facts{};
    if (!GetFileInformationByHandle(handle(), &facts)) return {};
    return {facts.dwVolumeSerialNumber, facts.nFileIndexHigh, facts.nFileIndexLow};
  }

  Identity Close() {
    const Identity identity = Identify();
    handle_.reset();
    return identity;
  }

  // Has the file that was closed open again, or else refuses all further use.
  void Resume(const Identity& identity) {
    if (!handle_) Outwait([&] { return Open(options_.sharing); });
    if (Identify() == identity) return;
    handle_.reset();
    FailTakenAway(path_);
  }

  DWORD Rename(const std::wstring& name, bool replace) const {
    const size_t name_size = name.size() * sizeof(wchar_t);
    std::vector<uint8_t> storage(sizeof(FILE_RENAME_INFO) + name_size);
    auto* request = reinterpret_cast<FILE_RENAME_INFO*>(storage.data());
    request->ReplaceIfExists = replace;
    request->FileNameLength = Low(name_size);
    std::memcpy(&storage[offsetof(FILE_RENAME_INFO, FileName)], name.data(), name_size);
    return ErrorUnless(
        SetFileInformationByHandle(handle(), FileRenameInfo, request, Low(storage.size())));
  }

  Handle handle_;
  std::string path_;
  OpenOptions options_;
};

class WindowsFiles final : public FileSystem {
 public:
  std::unique_ptr<File> Open(const std::string& path, const OpenOptions& options) override {
    auto file = std::make_unique<WindowsFile>(path, options);
    if (options.create && options.like != nullptr) CopyPermissions(options.like->path(), path);
    return file;
  }

  bool Exists(const std::string& path) override {
    return GetFileAttributesW(NativePath(path).c_str()) != INVALID_FILE_ATTRIBUTES;
  }

  std::unique_ptr<File> CreateReplacement(const File& original, bool table) override {
    const std::string real = RealPath(original.path());
    Remove(real + kReplacementSuffix);
    return Open(real + kReplacementSuffix, {true, Sharing::kExclusive, true, table, &original});
  }

  std::unique_ptr<File> CreateScratch() override {
    static std::atomic<uint32_t> made{0};
    const std::string path = Join(TemporaryFolder(), "xbasedb-", GetCurrentProcessId(), "-",
                                  GetTickCount64(), "-", ++made);
    return std::make_unique<WindowsFile>(path, OpenOptions{true, Sharing::kExclusive, true},
                                         FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE);
  }

  void Remove(const std::string& path) override {
    const std::wstring name = NativePath(path);
    const DWORD error = Outwait([&] { return ErrorUnless(DeleteFileW(name.c_str())); });
    if (error != ERROR_SUCCESS && error != ERROR_FILE_NOT_FOUND && error != ERROR_PATH_NOT_FOUND)
      FailWith(error, path, "remove the file");
  }

  // NTFS logs changes to folders in order, and syncing a file syncs that log.
  void SyncFolderOf(const std::string& /*path*/) override {}
};

}  // namespace

FileSystem& SystemFiles() {
  static WindowsFiles files;
  return files;
}

}  // namespace xbase::os

#endif
