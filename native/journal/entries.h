#pragma once

#include "journal/frames.h"
#include "table/header.h"

// The bodies of the frames in journals and logs.
namespace xbase::journal {

// Opens a transaction in a journal.
struct BeginEntry {
  // The log, from the journal, whose commit entry decides the transaction. Empty for none.
  std::string history;
  uint64_t history_offset = 0;  // That entry can come no earlier.
};

// Comes before the first change to a table.
struct TableEntry {
  uint64_t id = 0;       // That of its writer's slot in the table's marker file.
  std::string name;      // Its path from the database's folder.
  std::string path;      // Its path from the journal.
  std::string settings;  // How it was opened. Only TypeScript understands this.
  uint32_t count = 0;    // Its records at the time.
  Header layout;         // The version, the record length and the fields.
};

struct MemoEntry {
  uint32_t row;    // Among the change's records, from 0.
  uint32_t field;  // Index in the layout.
  Bytes before;    // Only when a log is kept.
  Bytes after;
};

// One record updated, or some appended.
struct ChangeEntry {
  uint64_t table = 0;
  uint32_t recno = 0;  // Of the first.
  Bytes before;        // Empty for an append.
  Bytes after;
  std::vector<MemoEntry> memos;    // By row.
  std::vector<uint32_t> unlisted;  // The writer's ids of unique tags that left the old record out.

  bool is_append() const { return before.empty(); }
};

// Sums up a table's records.
struct Digest {
  uint32_t count = 0;
  uint64_t sum = 0;

  bool operator==(const Digest&) const = default;
};

// A pack, or a zap of records `first` to `last`: the records after it have new numbers.
struct RewriteEntry {
  uint64_t table = 0;
  uint32_t first = 0;  // 0 for a pack.
  uint32_t last = 0;
  Digest before;
  Digest after;
};

// Closes a group of entries in a log.
struct CommitEntry {
  bool in_transaction = false;
  uint64_t id = 0;   // As in the head of the journal.
  int64_t time = 0;  // Milliseconds since 1970, UTC.
  std::string user;
};

void Encode(Encoder& out, const BeginEntry& entry);
void Encode(Encoder& out, const TableEntry& entry);
void Encode(Encoder& out, const ChangeEntry& entry);
void Encode(Encoder& out, const RewriteEntry& entry);
void Encode(Encoder& out, const CommitEntry& entry);

// These throw Error(kCorrupt). A ChangeEntry points into its frame.
BeginEntry DecodeBegin(const Frame& frame);
TableEntry DecodeTable(const Frame& frame);
// The id that a table, change or rewrite frame starts with.
uint64_t TableIdOf(const Frame& frame);
// Checks that the records and memos fit `layout`.
ChangeEntry DecodeChange(const Frame& frame, const Header& layout);
RewriteEntry DecodeRewrite(const Frame& frame);
CommitEntry DecodeCommit(const Frame& frame);

// Whether a record means the same under both.
bool SameLayout(const Header& a, const Header& b);

}  // namespace xbase::journal
