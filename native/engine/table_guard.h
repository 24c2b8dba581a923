#pragma once

#include <unordered_set>

#include "engine/open_table.h"
#include "journal/entries.h"
#include "journal/marker.h"

namespace xbase {

// Reserved by a writer that holds back index pages without holding the index's lock.
constexpr uint32_t kHeldIndexesToken = 0;

// One table's dealings with its marker file: it marks this user as a writer before the first byte
// reaches the disk, and finds the marks of writers that have died.
class TableGuard {
 public:
  // `name` and `settings` are as in journal::TableEntry. `table` must outlive this.
  TableGuard(OpenTable& table, std::string name, std::string settings)
      : table_(table), name_(std::move(name)), settings_(std::move(settings)) {}

  // Whether changes outside transactions go to the log, when there is one.
  bool logging() const { return logging_; }
  void set_logging(bool logging) { logging_ = logging; }

  // Whether the caller has accepted that the tags may be stale, so that they are not vetted.
  bool trusts_tags() const { return trusts_tags_; }
  void set_trusts_tags(bool trusts) { trusts_tags_ = trusts; }

  // `journal` is the path of the file that the entry is for, or empty for a log.
  journal::TableEntry Describe(const std::string& journal) const;

  // Each of the table's files calls this.
  void BeforeDiskWrite(CachedFile& file);

  // Both are durable, and cost nothing the second time. Mark does without a marker file where
  // this user may write to the table but not to its folder.
  void Mark();
  void MarkWithJournal(const std::string& journal);
  void NoteNewIndex() {
    announced_ = false;
    overlooked_.clear();
  }
  // Call it after the table file was replaced or opened anew, which loses the mark's lock in it.
  void RenewLock() {
    if (marker_) marker_->LockInTable(table_.records().file().locks());
  }
  bool is_marked() const { return marker_ != nullptr; }
  // Says whether the table needs its journal to be recovered.
  void SetActive(bool active);

  // Takes the mark away, once every write is synced.
  void Leave();
  // Leaves the mark as a crash would, for someone to recover.
  void Abandon();

  // Whether there is an orphan that this user has yet to deal with.
  bool FindsCrash();
  bool Concerns(const journal::Orphan& orphan) const;
  // The open indexes among those that `slot` was written for.
  std::vector<OpenIndex*> IndexesOf(const journal::Slot& slot) const;
  // For an orphan that this user can do no more about, though it stays.
  void Overlook(const journal::Orphan& orphan) { overlooked_.insert(orphan.slot.id); }
  void set_recovering(bool recovering) { recovering_ = recovering; }

  // As in journal::Marker. Reserve needs a mark.
  void Reserve(uint32_t token);
  void DropReservations();
  bool IsReservedByOthers(uint32_t token);
  // If any tag refuses duplicates, waits until no other user has a key reserved.
  void AwaitReservations();

 private:
  void Announce();
  // False if there is no marker file.
  template <typename Test>
  bool Ask(Test test);

  OpenTable& table_;
  std::string name_;
  std::string settings_;
  std::string journal_;
  uint64_t id_ = journal::RandomId();
  std::unique_ptr<journal::Marker> marker_;
  std::unordered_set<uint64_t> overlooked_;
  bool announced_ = false;
  bool logging_ = true;
  bool trusts_tags_ = false;
  bool recovering_ = false;
};

}  // namespace xbase
