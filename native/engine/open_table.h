#pragma once

#include "cache/undo_log.h"
#include "engine/context.h"
#include "engine/open_index.h"
#include "engine/table_locks.h"
#include "table/record_file.h"

namespace xbase {

class TableGuard;
struct Participant;

// When a table's files use the page cache.
enum class Caching : uint8_t {
  kOff,
  kWhenSafe,  // Never gives stale data.
  kAlways,    // Reads may miss other users' changes until Refresh.
};

struct TableOptions {
  bool writable = true;
  os::Sharing sharing = os::Sharing::kShared;
  os::Timeout lock_timeout{5000};
  bool large_files = false;
  Caching reads = Caching::kWhenSafe;
  Caching writes = Caching::kWhenSafe;
};

// An open memo file.
struct OpenMemo {
  OpenMemo(PageCache& cache, std::unique_ptr<os::File> opened, MemoFormat memo_format)
      : file(cache, std::move(opened)), format(memo_format) {}

  CachedFile file;
  MemoFormat format;
  std::unique_ptr<MemoFile> contents;
};

// A table with its memo file, its indexes and its locks: one user of those files. It opens them,
// decides how they are cached, and reads. The files beside this one write to it and check it.
class OpenTable {
 public:
  // Call SetLockProtocol next.
  OpenTable(std::shared_ptr<Context> context, const std::string& path, const TableOptions& options);
  // Flushes if it can. Call Flush first to learn of a failure.
  ~OpenTable();

  OpenTable(const OpenTable&) = delete;
  OpenTable& operator=(const OpenTable&) = delete;

  const std::string& path() const { return file_.path(); }
  Context& context() const { return *context_; }
  const TableOptions& options() const { return options_; }
  RecordFile& records() { return *records_; }
  const Header& header() const { return records_->header(); }
  TableLocks& locks() { return locks_; }
  UndoLog& undo() { return undo_; }
  OpenMemo* memo() { return memo_.get(); }
  const std::vector<std::unique_ptr<OpenIndex>>& indexes() const { return indexes_; }
  // Null if it is not open.
  OpenIndex* FindIndex(const std::string& path) const;
  std::vector<OpenTag*> AllTags() const;
  // Throws Error(kClosed) if there is no such tag.
  const std::shared_ptr<OpenTag>& TagById(uint32_t id) const;

  template <typename Visit>
  void ForEachFile(Visit visit) {
    if (memo_) visit(memo_->file);
    visit(file_);
    for (const auto& index : indexes_) visit(index->file());
  }

  void SetLockProtocol(LockProtocol protocol);
  void SetCaching(Caching reads, Caching writes);

  void AttachMemo(const std::string& path, MemoFormat format);
  // With `create`, makes a new file with no tags.
  OpenIndex& AttachIndex(const std::string& path, const IndexIdentity& identity, bool create);
  void DetachIndex(OpenIndex& index);

  // Whether no other user can be changing records now.
  bool IsSoleWriter() const {
    return sharing_ != os::Sharing::kShared || kept_.file.has_value() ||
           transaction_lock_.has_value();
  }
  bool IsExclusive() const { return sharing_ == os::Sharing::kExclusive; }

  // Whether no other user can be in the indexes now, even to read.
  bool IsPrivate() const { return IsExclusive() || index_locks_.has_value(); }

  // From now on the table's writes are marked, so that a crash is noticed, and take part in
  // transactions. Call Recover next.
  TableGuard& Guard(std::string name, std::string settings);
  TableGuard* guard() const { return guard_.get(); }
  // Whether a writer has died whose work this user has yet to clear up. Ask once a lock is taken,
  // and let go of that lock before recovering.
  bool FindsCrash();
  void RecoverAfterCrash();
  // Recovers if an index was attached, or a recovery failed, since the table last looked.
  void RecoverIfDue() {
    if (recovery_due_) RecoverAfterCrash();
  }
  void SetRecoveryDue() { recovery_due_ = true; }
  // Null outside a transaction, and until the table is locked or written to in it.
  Participant* participant() const { return participant_; }
  void set_participant(Participant* participant) { participant_ = participant; }
  // A file lock that lasts until the transaction ends.
  void KeepTransactionLock(Lock lock);
  void ReleaseTransactionLock();
  // Drops every write that has not reached the system, but for memos unless `memos`.
  void DiscardWrites(bool memos);

  // The number of records, other users' appends included.
  uint32_t Count();
  bool HasRecord(uint32_t recno);
  // Throws Error(kNoRecord).
  void Read(uint32_t recno, uint8_t* out);
  // `field` is the memo field's bytes in a record. False if it points at no memo.
  bool ReadMemo(Bytes field, Buffer& out);
  // For evaluating expressions on this table's records.
  expr::Source Source() { return {nullptr, nullptr, records_->count(), &memo_reader_}; }

  // A lock that comes free may be one that a dead writer held. So whatever takes a lock here
  // recovers from a crash first, if there has been one.
  Lock LockRecord(uint32_t recno);
  // The right to append `added` records, with the count brought up to date.
  TableLocks::AppendLock LockForAppend(uint32_t added);
  // Holds `index` steady and brings the cache up to date with it.
  Lock LockIndex(OpenIndex& index, os::LockMode mode);

  // All of them, for writing.
  std::vector<Lock> LockIndexes();

  // Locks that last until they are released by name. A transaction puts that off until it ends.
  void KeepRecordLock(uint32_t recno, Lock lock);
  void KeepHeaderLock(Lock lock);
  void KeepFileLock(Lock lock);
  bool KeepsRecordLock(uint32_t recno) const { return kept_.records.contains(recno); }
  bool KeepsHeaderLock() const { return kept_.header.has_value(); }
  bool KeepsFileLock() const { return kept_.file.has_value(); }
  void ReleaseRecordLock(uint32_t recno);
  void ReleaseHeaderLock();
  void ReleaseFileLock();
  void ReleaseLocks();

  // Hands held-back writes to the system. Sync also makes all writes durable and, outside a
  // transaction, takes the writer's mark away.
  void Flush();
  void Sync();
  // Forgets cached records and memos, if another user could have changed them.
  void Refresh();

  // Throws unless the table may be changed now.
  void RequireWritable() const;
  // Stops all further writes, because an operation failed and could not be undone.
  void Poison();
  void Cure() { poisoned_ = false; }
  bool poisoned() const { return poisoned_; }

  // Takes all files for this user alone, or gives them back. Throws Error(kLocked) if another user
  // has one open. Locks that are kept are let go meanwhile.
  void BeginExclusive();
  void EndExclusive();
  // Reads the files afresh after they were replaced or their headers changed.
  void Reload();

 private:
  struct KeptLocks {
    std::map<uint32_t, Lock> records;
    std::optional<Lock> header;
    std::optional<Lock> file;
  };

  std::unique_ptr<os::File> OpenCompanion(const std::string& path, bool create) const;
  void ApplyPolicy();
  void Watch(CachedFile& file);
  template <typename Take>
  auto TakeAfterRecovery(Take take);
  Lock HoldIndex(OpenIndex& index, os::LockMode mode, bool& changed);
  void MarkIndexesChanged();
  void ShareIndexes();
  Participant* JoinTransaction();
  void RetakeLocks();

  std::shared_ptr<Context> context_;
  TableOptions options_;
  os::Sharing sharing_;  // As it is now: upkeep makes it exclusive for a while.
  LockProtocol protocol_ = LockProtocol::kFoxPro;
  CachedFile file_;
  std::unique_ptr<RecordFile> records_;
  TableLocks locks_;
  UndoLog undo_;
  std::unique_ptr<OpenMemo> memo_;
  uint32_t next_tag_id_ = 1;
  std::vector<std::unique_ptr<OpenIndex>> indexes_;
  expr::MemoReader memo_reader_;
  KeptLocks kept_;
  std::optional<Lock> denial_;  // The file lock by which deny-write keeps other programs out.
  std::optional<Lock> transaction_lock_;
  std::optional<std::vector<Lock>> index_locks_;  // Kept while a shared table's writes are cached.
  std::vector<LockTarget> suspended_;             // What was kept when upkeep began.
  std::unique_ptr<TableGuard> guard_;
  Participant* participant_ = nullptr;
  bool recovery_due_ = false;
  bool poisoned_ = false;
};

}  // namespace xbase
