#pragma once

#include <functional>
#include <map>

#include "os/background_writer.h"
#include "os/file.h"

namespace xbase {

// Stands between a cached file and the system, so that a transaction decides when a write may
// reach the disk. While it is holding, writes stay in memory, exact to the byte, where only this
// user's reads see them. Unlike the page cache it never lets one go unasked.
class HeldFile final : public os::File {
 public:
  // `file` is read at each use, so its owner may swap the File while nothing is held.
  explicit HeldFile(const std::unique_ptr<os::File>& file) : file_(file) {}

  // `gate` is called before each change that goes to the system. Throwing from it stops the change.
  void SetGate(std::function<void()> gate) { gate_ = std::move(gate); }
  // To stop holding, Release or Discard first.
  void SetHolding(bool holding) { holding_ = holding; }
  bool holding() const { return holding_; }
  bool has_held() const { return !extents_.empty() || cut_ != kNoCut; }
  // About how much memory the held writes take.
  size_t held_size() const { return held_size_; }

  enum class Order : uint8_t { kHeadFirst, kHeadLast };
  void Release(Order order);
  void Discard();

  // Whether a change has gone to the system since the last Sync.
  bool unsynced() const { return unsynced_; }

  const std::string& path() const override { return file_->path(); }
  size_t Read(uint64_t offset, MutableBytes out) override {
    return has_held() ? ReadHeld(offset, out) : system().Read(offset, out);
  }
  void Write(uint64_t offset, Bytes data) override;
  // It is done on return, also under a WriteBehind.
  void WriteParts(uint64_t offset, std::span<const Bytes> parts) override;
  uint64_t Size() override;
  void Truncate(uint64_t size) override;
  void Sync() override;
  void StartSync(os::Range range) override { system().StartSync(range); }
  bool TryLock(os::Range range, os::LockMode mode) override { return file_->TryLock(range, mode); }
  void Unlock(os::Range range) noexcept override { file_->Unlock(range); }
  bool IsFree(os::Range range, os::LockMode mode) override { return file_->IsFree(range, mode); }
  bool TrySetSharing(os::Sharing sharing) override { return system().TrySetSharing(sharing); }
  void MoveTo(const std::string& path, File* occupant) override { system().MoveTo(path, occupant); }

 private:
  friend class WriteBehind;

  using Extents = std::map<uint64_t, Buffer>;  // By offset. They do not overlap.

  static constexpr uint64_t kNoCut = UINT64_MAX;

  // The file, with every write that has been let go in it.
  os::File& system() const {
    if (behind_ != nullptr) behind_->Wait();
    return *file_;
  }
  Extents::iterator FirstEndingAfter(uint64_t offset);
  uint64_t HeldEnd() const;
  size_t ReadHeld(uint64_t offset, MutableBytes out);
  void Hold(uint64_t offset, Bytes data);
  void PassGate();

  const std::unique_ptr<os::File>& file_;
  std::function<void()> gate_;
  os::BackgroundWriter* behind_ = nullptr;
  bool holding_ = false;
  bool unsynced_ = false;
  Extents extents_;
  uint64_t cut_ = kNoCut;  // The least size that a held truncation gave.
  size_t held_size_ = 0;
};

// While one lives, a large write to `file` returns before it is made. Whatever is done to the file
// next waits for it, but its failure shows only in a later write or in Finish. So call Finish
// before anything comes to depend on those writes, and destroy this before undoing them.
class WriteBehind {
 public:
  // `file` must outlive this, and have no other WriteBehind.
  explicit WriteBehind(HeldFile& file)
      : file_(file), writer_(*file.file_, os::BackgroundWriter::Purpose::kKeep) {
    file_.behind_ = &writer_;
  }
  ~WriteBehind() { file_.behind_ = nullptr; }

  WriteBehind(const WriteBehind&) = delete;
  WriteBehind& operator=(const WriteBehind&) = delete;

  void Finish() { writer_.Finish(); }

 private:
  HeldFile& file_;
  os::BackgroundWriter writer_;
};

}  // namespace xbase
