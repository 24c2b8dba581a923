#pragma once

#include <unordered_map>
#include <unordered_set>

#include "journal/entries.h"
#include "os/lock_set.h"

// The change log: what has been committed, in order. It is a run of groups, each ending in a
// commit entry. Any number of users may add to one log. A group without its end does not count.
namespace xbase::journal {

class History {
 public:
  enum class Opening : uint8_t { kExisting, kNew, kReplace, kEither };

  // Throws Error(kFileNotFound) or Error(kFileExists) as `opening` implies.
  History(os::FileSystem& files, const std::string& path, Opening opening);
  // Syncs if it can.
  ~History();

  History(const History&) = delete;
  History& operator=(const History&) = delete;

  const std::string& path() const { return file_->path(); }
  // No group that is added from now on begins before this.
  uint64_t end() const { return end_; }

  // Adds one group, made of what `write` passes to Declare and Add. If this throws, the group is
  // not in the log, unless `in_doubt()`.
  void Append(const CommitEntry& commit, bool durable, const std::function<void()>& write);
  // Does nothing if the log has this table's entry already.
  void Declare(const TableEntry& table);
  void Add(FrameType type, const std::function<void(Encoder&)>& write_body);
  bool in_doubt() const { return in_doubt_; }

  void Sync();

 private:
  os::LockSet::Lock Lock();
  void FindEnd();
  void WriteWaiting();
  void Seal();

  std::unique_ptr<os::File> file_;
  os::LockSet locks_{file_};
  uint64_t id_ = 0;
  uint64_t end_ = 0;
  uint64_t last_group_ = 0;  // Where this user's latest began.
  uint64_t written_ = 0;
  bool unsynced_ = false;
  bool in_doubt_ = false;
  Buffer waiting_;
  std::unordered_set<uint64_t> declared_;
};

// Reads a log from its start. It changes nothing, and others may add to the log meanwhile.
class HistoryReader {
 public:
  HistoryReader(os::FileSystem& files, const std::string& path);

  // The next change or rewrite. Nothing at the end, or at a torn tail. Throws Error(kCorrupt) at
  // damage before that.
  std::optional<Frame> Next();

  // These are about the frame that Next gave last.
  const TableEntry& table() const { return *table_; }
  const CommitEntry& commit() const { return commit_; }
  uint64_t group() const { return group_; }  // From 1.

 private:
  bool EnterGroup();

  std::unique_ptr<os::File> file_;
  Head head_;
  std::optional<FrameReader> reader_;
  uint64_t at_ = Head::kSize;
  uint64_t group_end_ = Head::kSize;
  uint64_t group_ = 0;
  CommitEntry commit_;
  std::unordered_map<uint64_t, TableEntry> tables_;
  const TableEntry* table_ = nullptr;
};

// Whether the log has a group, from `offset` on, with this id. False if there is no log.
// With `sync`, a group that is found is made durable.
bool HasCommit(os::FileSystem& files, const std::string& path, uint64_t offset, uint64_t id,
               bool sync);

}  // namespace xbase::journal
