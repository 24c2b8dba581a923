#pragma once

#include "engine/memo_run.h"

namespace xbase {

// Reads memos that other users may be changing. It never gives one that is half rewritten, or whose
// blocks have gone to another record. It takes no lock, and a locked record can be read.
class SteadyMemos {
 public:
  // `table` must outlive this.
  explicit SteadyMemos(OpenTable& table) : table_(table) {}

  struct Request {
    // Counts the uses of the table. While it goes up by one, no record has been read since the last
    // memo, so memos that were read ahead are as fresh as the records that they go with.
    uint64_t call;
    uint32_t recno;
    uint32_t offset;      // Of the field in the record.
    Bytes field;          // As it was when the record was read.
    size_t records_left;  // In the caller's batch, this one included.
  };
  // As OpenTable::ReadMemo. Throws Error(kLocked) if the memo's rewriting outlasts the timeout.
  bool Read(const Request& request, Buffer& out);

 private:
  void NoteRequest(const Request& request);
  void ReadAhead(uint32_t first, uint32_t count);
  std::optional<Bytes> FindInRun(uint32_t recno, uint32_t offset) const;

  OpenTable& table_;
  uint64_t last_call_ = 0;
  uint32_t last_recno_ = 0;
  // Of the latest requests that came from one batch and went up through nearby records.
  size_t requests_ = 0;
  std::vector<MemoRun::Column> columns_;
  bool failed_ = false;  // Reading ahead met a writer or damage, and rests until the next batch.
  // Of the `columns_` of `run_rows_` records from `run_first_` on.
  MemoRun run_;
  uint32_t run_first_ = 0;
  size_t run_rows_ = 0;
  Buffer room_;
};

}  // namespace xbase
