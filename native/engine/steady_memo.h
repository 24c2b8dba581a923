#pragma once

#include <compare>

#include "engine/open_table.h"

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
  struct Place {
    uint32_t recno = 0;
    uint32_t offset = 0;

    auto operator<=>(const Place&) const = default;
  };
  // The memos of consecutive records. Each one's text ends where `ends` says.
  struct Run {
    std::vector<Place> places;
    std::vector<size_t> ends;
    Buffer text;

    bool operator==(const Run&) const = default;
  };

  void NoteRequest(uint64_t call, Place place);
  void ReadAhead(uint32_t first, uint32_t count, size_t field_size);
  void ReadRun(uint32_t first, uint32_t count, size_t field_size, Run& run);
  bool TakeFromRun(Place place, Buffer& out) const;

  OpenTable& table_;
  uint64_t last_call_ = 0;
  uint32_t last_recno_ = 0;
  // Of the latest requests that came from one batch and went up through nearby records.
  size_t requests_ = 0;
  std::vector<uint32_t> offsets_;
  bool failed_ = false;  // Reading ahead met a writer or damage, and rests until the next batch.
  Run run_;
  Run second_run_;
  Buffer records_;
};

}  // namespace xbase
