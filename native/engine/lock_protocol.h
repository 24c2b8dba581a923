#pragma once

#include "index/formats.h"
#include "memo/memo_file.h"
#include "table/header.h"

namespace xbase {

// xBase programs lock bytes far past the data, as semaphores. Each family has its own bytes, and
// nothing on disk says which is in use.
enum class LockProtocol : uint8_t {
  kFoxPro,
  kDbase,
  kDbaseSigned,  // CodeBase built for systems without unsigned 32-bit offsets.
  kClipper,
  kClipperLock2,  // Clipper linked with NTXLOCK2.
  kHarbour64,
};

// The byte ranges of one protocol for one table. Where engines that share a protocol differ, a
// lock covers the bytes of each.
class LockRanges {
 public:
  LockRanges(LockProtocol protocol, const Header& header);

  LockProtocol protocol() const { return protocol_; }

  // The right to append.
  os::Ranges ForHeader() const;
  os::Ranges ForRecords(uint32_t first, uint32_t last) const;
  // Held only while a record lock is being taken.
  os::Ranges ForRecordGate() const;
  // Covers the header and all records.
  os::Ranges ForFile() const;
  os::Ranges ForIndex(IndexFormat format, os::LockMode mode) const;
  // Shared among the writers that have waited long for an index. Only xbasedb knows it.
  static os::Ranges ForWaitingWriters();
  os::Ranges ForMemo(MemoFormat format) const;
  // What a reader tests to learn whether someone is writing to the memo file.
  os::Ranges ForMemoTest(MemoFormat format) const;

  // Windows bars reading under a lock, so a shared table must stay below its lock bytes.
  uint64_t SharedTableLimit() const;

 private:
  bool IsDbase() const {
    return protocol_ == LockProtocol::kDbase || protocol_ == LockProtocol::kDbaseSigned;
  }
  uint64_t DbaseTop() const;
  uint64_t ClipperBase() const;

  LockProtocol protocol_;
  uint64_t header_length_;
  uint64_t record_length_;
  // FoxPro counts down from the top when the table has a production index, and otherwise locks at
  // the record's offset. Without one, engines disagree about Visual FoxPro tables, so both apply.
  bool fox_from_top_;
  bool fox_by_offset_;
};

}  // namespace xbase
