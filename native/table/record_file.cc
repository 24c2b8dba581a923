#include "table/record_file.h"

#include <array>

#include "base/error.h"

namespace xbase {

RecordFile::RecordFile(CachedFile& file) : file_(file), header_(ReadHeader(file)) { Recount(); }

uint32_t RecordFile::ReadStoredCount() {
  const uint8_t* bytes = file_.Peek(4, 4);
  if (bytes == nullptr)
    Fail(Code::kCorrupt, file_.path(), ": the file has lost its header since it was opened.");
  return LoadLe<uint32_t>(bytes);
}

void RecordFile::RefreshCount() {
  if (!count_held_back_ && (count_ != stored_count_ || ReadStoredCount() != stored_count_))
    Recount();
}

void RecordFile::Recount() {
  constexpr int kTries = 4;
  Flush();
  uint64_t size = 0;
  Extent extent;
  // Another user's append can fall between reading the count and reading the size.
  for (int tries = 0; tries < kTries; ++tries) {
    stored_count_ = ReadStoredCount();
    size = file_.Size();
    extent = Measure(size);
    if (extent.count == stored_count_ || ReadStoredCount() == stored_count_) break;
  }
  count_ = extent.count;
  ends_in_data_ = extent.ends_in_data;
  const uint64_t end = OffsetOf(uint64_t{count_} + 1);
  has_leftovers_ = size > end + 1;
  discrepancy_.clear();
  if (count_ != stored_count_) {
    discrepancy_ = Join("the header counts ", stored_count_, " records, but the file holds ",
                        count_, " whole ones");
  } else if (ends_in_data_) {
    discrepancy_ = Join(size - end, " bytes that are not a whole record follow record ", count_);
  }
}

Extent RecordFile::Measure(uint64_t size) {
  if (costly_ && costly_->stored_count == stored_count_ && costly_->size == size)
    return costly_->extent;
  const Extent extent = FindExtent(file_, header_, stored_count_, size);
  costly_.reset();
  if (size > OffsetOf(uint64_t{stored_count_} + 1) + kBlockBytes)
    costly_ = Measurement{stored_count_, size, extent};
  return extent;
}

void RecordFile::FailNoRecord(uint64_t recno) const {
  Fail(Code::kNoRecord, file_.path(), ": there is no record ", recno, ". The table has ", count_,
       ", numbered from 1.");
}

void RecordFile::Read(uint32_t first, uint32_t count, uint8_t* out) {
  const size_t size = size_t{count} * length();
  if (const uint8_t* cached = file_.Resident(OffsetOf(first), size)) {
    std::memcpy(out, cached, size);
  } else if (const size_t read = file_.Read(OffsetOf(first), {out, size}); read < size) {
    Recount();
    FailNoRecord(first + read / length());
  }
}

void RecordFile::Write(uint32_t recno, Bytes record) {
  RequireSoundHeader();
  file_.Write(OffsetOf(recno), record);
}

void RecordFile::RequireSoundHeader() const {
  if (header_.corrected) {
    Fail(
        Code::kCorrupt, file_.path(),
        ": a length in the header is wrong, so the table can be read but not changed. Make a sound "
        "copy with \"xbasedb convert\".");
  }
}

void RecordFile::RequireWholeRecords() const {
  if (ends_in_data_) {
    Fail(Code::kCorrupt, file_.path(), ": part of a record follows record ", count_,
         ", and this would overwrite it. Save a copy of the file, then pack the table to drop that "
         "part.");
  }
}

void RecordFile::CheckRoom(uint64_t added) const {
  RequireSoundHeader();
  RequireWholeRecords();
  if (count_ + added > kMostRecords)
    Fail(Code::kLimit, file_.path(), ": a table holds at most ", kMostRecords, " records.");
}

void RecordFile::Stage(uint32_t already_staged, Bytes records) {
  if (records.empty()) return;
  CheckRoom(uint64_t{already_staged} + records.size() / length());
  uint64_t offset = OffsetOf(uint64_t{count_} + already_staged + 1);
  if (already_staged == 0) {
    first_staged_byte_ = records[0];
    file_.Write(offset++, {&kEndMark, 1});
    records = records.subspan(1);
  }
  file_.Write(offset, records);
}

void RecordFile::Publish(uint32_t staged) {
  file_.Write(OffsetOf(uint64_t{count_} + staged + 1), {&kEndMark, 1});
  if (staged > 0) file_.Write(OffsetOf(uint64_t{count_} + 1), {&first_staged_byte_, 1});
  SetCount(count_ + staged);
}

void RecordFile::Append(Bytes record) {
  CheckRoom(1);
  scratch_.assign(record.begin(), record.end());
  scratch_.push_back(kEndMark);
  file_.Write(OffsetOf(uint64_t{count_} + 1), scratch_);
  SetCount(count_ + 1);
}

void RecordFile::SetCount(uint32_t count) {
  // Harbour counts by the file's size, so leftovers would turn into records.
  const uint64_t size = OffsetOf(uint64_t{count} + 1) + 1;
  if (has_leftovers_ && file_.Size() > size) file_.Truncate(size);
  has_leftovers_ = false;
  count_held_back_ = file_.mode() == CachedFile::Mode::kWriteBack;
  if (!count_held_back_) WriteRecordCount(file_, header_, count);
  count_ = stored_count_ = count;
  discrepancy_.clear();
}

void RecordFile::ForgetAppends(uint32_t count) {
  count_ = count;
  has_leftovers_ = true;
  if (!count_held_back_) Recount();
}

void RecordFile::Flush() {
  file_.Flush();
  if (!count_held_back_) return;
  WriteRecordCount(file_, header_, count_);
  file_.Flush();
  count_held_back_ = false;
}

}  // namespace xbase
