#pragma once

#include <list>

#include "engine/table_guard.h"
#include "journal/history.h"
#include "journal/journal.h"

namespace xbase {

// A table's part in a transaction.
struct Participant {
  OpenTable& table;
  bool writes = false;  // It is in the journal, as `entry`.
  journal::TableEntry entry;
  size_t steps = 0;
  bool reached_disk = false;  // A record or an index page has, so dropping writes cannot undo it.
  bool memos_reached_disk = false;
  bool has_new_memos = false;  // Since the journal was last flushed.

  // Locks that last until the end.
  std::map<uint32_t, Lock> records;
  std::vector<Lock> appended;
  std::optional<Lock> header;
  std::vector<LockTarget> taken;  // By name, during the transaction.
};

// The transactions of one user, one at a time, and that user's log.
//
// Changes are made in place, so the transaction reads its own writes by the usual routes. Where no
// other user could tell, they wait in memory, because each trip to the disk costs a sync of the
// journal first. After an I/O error that cannot be undone the transaction does what a crash would:
// it lets go of its marks and has the tables recovered.
class Transaction {
 public:
  explicit Transaction(os::FileSystem& files) : files_(files) {}

  // Without `durable`, a commit survives the process but not the machine.
  void Configure(bool durable, std::string user);
  bool durable() const { return durable_; }

  // These throw Error(kTransaction) inside a transaction.
  void OpenHistory(const std::string& path, journal::History::Opening opening);
  void CloseHistory();
  journal::History* history() const { return history_.get(); }

  bool active() const { return active_; }
  // Whether a write to `table` now would be journaled.
  bool Covers(const OpenTable& table) const {
    return table.guard() != nullptr && (active_ || (history_ && table.guard()->logging()));
  }

  // With `keep_locks`, locks that are taken by name outlast the transaction.
  void Begin(bool keep_locks);
  // Both end the transaction, even if they throw. A Commit that throws has rolled back.
  void Commit();
  void Rollback();

  uint64_t Savepoint() const { return journaled_ ? journal_->end() : 0; }
  void RollbackTo(uint64_t savepoint);

  // Makes durable what was committed without a sync.
  void SyncLogs();
  void LogRewrite(OpenTable& table, journal::RewriteEntry entry);

  // The rest is for the engine.
  Participant& Join(OpenTable& table);
  void BeforeDiskWrite(Participant& participant, CachedFile& file);
  // Writes what `participant` holds back, and holds no more until its next step.
  void StopHolding(Participant& participant);
  // Leaves nothing but a rollback possible.
  void Break(const std::string& reason);

 private:
  friend class WriteStep;

  struct Span {
    uint64_t begin;
    uint64_t end;
  };

  void RequireActive(const char* action) const;
  void RequireUnbroken() const;
  template <typename Work>
  void BreakingOnError(Work work);
  Participant& Enlist(OpenTable& table);
  Participant& Find(uint64_t table_id);
  void FlushJournal();
  // Strikes out the changes from `savepoint` on, which have been undone.
  void Void(uint64_t savepoint);
  void Undo(uint64_t savepoint, bool all);
  void SyncTables();
  void WriteOut();
  bool AppendToHistory();
  journal::CommitEntry Stamp(uint64_t id) const;
  void Finish();
  void Abandon();
  void End();

  os::FileSystem& files_;
  bool durable_ = true;
  std::string user_;
  std::unique_ptr<journal::History> history_;
  std::unique_ptr<journal::Journal> journal_;

  bool active_ = false;
  bool implicit_ = false;  // It wraps one logged write.
  bool keep_locks_ = false;
  bool journaled_ = false;
  bool in_step_ = false;
  std::string broken_by_;
  std::list<Participant> participants_;
  std::vector<Span> voided_;  // In order.
};

// Throws Error(kTransaction) if one is under way.
void RequireNoTransaction(const OpenTable& table);
// Throws Error(kTransaction) if one has changed `table`. `action` completes "cannot".
void RequireNoChanges(const OpenTable& table, const char* action);

}  // namespace xbase
