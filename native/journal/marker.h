#pragma once

#include <unordered_map>

#include "journal/frames.h"
#include "os/lock_set.h"

namespace xbase::journal {

inline constexpr const char* kMarkerSuffix = ".xbm";

// What a writer leaves for whoever has to clear up after it. Paths are from the table.
struct Slot {
  uint64_t id = 0;
  std::string journal;  // Empty before its first transaction.
  std::string settings;
  std::vector<std::string> indexes;
  bool all_indexes = false;  // They are not listed.
  bool mended = false;       // The records were recovered, and only `indexes` are left to check.
  bool sound_end = false;  // The file ended as it should, so anything odd there is from the crash.
};

// A slot whose writer is gone.
struct Orphan {
  size_t number;
  bool active;   // It was in a transaction that had changed the table.
  bool damaged;  // `slot` is a guess.
  Slot slot;
};

// The file beside a table that says who is writing to it. Each writer fills a slot, durably,
// before its first write, and locks it for as long as it lives. It frees the slot once its writes
// are synced. So a slot that is filled and not locked means a crash.
//
// The system frees a dead process's locks one file at a time. So the writer also locks a byte of
// the table, which comes free together with its record locks.
class Marker {
 public:
  // Null if the table has none.
  static std::unique_ptr<Marker> Open(os::FileSystem& files, const std::string& table,
                                      bool writable);
  // Makes the file if need be, and takes a free slot.
  // `table_locks` must outlive it.
  static std::unique_ptr<Marker> Claim(os::FileSystem& files, const os::File& table,
                                       os::LockSet& table_locks);

  Marker(os::FileSystem& files, std::unique_ptr<os::File> file, bool writable)
      : files_(files), file_(std::move(file)), writable_(writable) {}

  const std::string& path() const { return file_->path(); }

  // For the writer that claimed a slot. Only Announce and Sync are durable.
  void Announce(const Slot& slot);
  void SetActive(bool active);
  void LockInTable(os::LockSet& table_locks);
  void Sync() { file_->Sync(); }
  void Free();

  // Throws Error(kCorrupt) or Error(kUnsupported) if the file is not understood.
  void Verify() { ReadHead(*file_, FileKind::kMarker); }
  // With `table`, it waits for writers that have lost their locks there and not yet here. A slot
  // that was claimed with that file must be this object's own.
  std::vector<Orphan> Orphans(os::File* table = nullptr);
  // Whether a writer, living or not, has a slot with this id.
  bool Has(uint64_t id);

  // Keeps out others who would recover the table.
  os::LockSet::Lock LockForRecovery();
  // Frees the slot if `rest` is null, and otherwise puts that in it.
  void Settle(const Orphan& orphan, const Slot* rest);

  // A reservation is a number that one or more writers hold until they let go or die.
  void Reserve(uint32_t token);
  void DropReservations() { reserved_.clear(); }
  bool IsReservedByOthers(uint32_t token);
  // False if this writer has reservations itself.
  bool IsAnyReservedByOthers();

  // Closes the file, and removes it if nobody has a use for it. No lock may be held.
  void Close();

 private:
  Buffer ReadStates();
  std::optional<Slot> ReadSlot(size_t number);
  void WriteSlot(size_t number, const Slot& slot);
  void WriteState(size_t number, uint8_t state);
  void Initialize();
  bool AwaitDeath(size_t number, os::File& table);

  os::FileSystem& files_;
  std::unique_ptr<os::File> file_;
  bool writable_;
  os::LockSet locks_{file_};
  std::optional<size_t> own_;
  os::LockSet::Lock life_in_table_;
  os::LockSet::Lock life_;
  bool announced_ = false;
  std::unordered_map<uint32_t, os::LockSet::Lock> reserved_;
};

}  // namespace xbase::journal
