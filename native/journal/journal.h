#pragma once

#include "journal/entries.h"

namespace xbase::journal {

// Holds the old and new records of the transaction that one user has under way, so that it can be
// undone, by that user or after a crash. Each transaction overwrites the one before.
//
// The rules that make a transaction survive a power cut:
//   1. A change reaches its table only after Flush.
//   2. Finish comes only after the tables are synced, and ends the transaction at one stroke.
//   3. The transaction's locks are released only after Finish.
// So recovery never has anything to redo.
class Journal {
 public:
  // Makes a new file in the folder of `table`, with its permissions.
  Journal(os::FileSystem& files, const os::File& table);
  // Removes the file, unless a transaction in it is unfinished.
  ~Journal();

  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;

  const std::string& path() const { return path_; }

  // Without `durable`, nothing is synced until Sync.
  void Begin(bool durable, const BeginEntry& entry);
  uint64_t id() const { return id_; }

  template <typename Entry>
  void Add(FrameType type, const Entry& entry) {
    AppendFrame(waiting_, id_, type, [&](Encoder& out) { Encode(out, entry); });
  }
  // Where the next entry will begin.
  uint64_t end() const { return written_ + waiting_.size(); }
  size_t waiting_size() const { return waiting_.size(); }
  // For the entries so far. It stays valid through a Flush.
  FrameReader Reader();

  void Flush();
  void Finish();
  // Takes back a Finish that failed.
  void Unfinish();
  void Sync();

 private:
  void WriteHead(const Head& head);

  os::FileSystem& files_;
  std::string path_;
  std::unique_ptr<os::File> file_;
  uint64_t size_ = 0;
  uint64_t id_ = 0;
  bool durable_ = true;
  bool open_on_disk_ = false;  // The head may name the transaction.
  bool unsynced_ = false;
  uint64_t written_ = Head::kSize;
  Buffer waiting_;
};

// A transaction that its user never ended.
class Unfinished {
 public:
  // Null if the journal's last transaction ended. Throws Error(kFileNotFound), Error(kCorrupt) or
  // Error(kUnsupported). With `sync` the answer is made durable, so that every table gets the same.
  // Unless it is `needed`, a journal may lack its head, as when its user died in making it.
  static std::unique_ptr<Unfinished> Open(os::FileSystem& files, const std::string& path, bool sync,
                                          bool needed);

  Unfinished(std::unique_ptr<os::File> file, const Head& head);

  const std::vector<TableEntry>& tables() const { return tables_; }
  // Visits the changes to `table`, the latest first.
  void ForEachChange(const TableEntry& table, const std::function<void(const ChangeEntry&)>& visit);

 private:
  std::unique_ptr<os::File> file_;
  FrameReader reader_;
  uint64_t end_ = Head::kSize;
  BeginEntry begin_;
  std::vector<TableEntry> tables_;
};

// Removes a journal if its user is gone and no table needs it any more. With `force` it also
// removes one that cannot be read, or that names a table in another folder which is not there.
void SweepJournal(os::FileSystem& files, const std::string& path, bool force);

}  // namespace xbase::journal
