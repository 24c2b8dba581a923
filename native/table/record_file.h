#pragma once

#include <functional>

#include "table/extent.h"

namespace xbase {

// Consecutive records in memory.
struct RecordBlock {
  uint32_t first = 0;  // The number of the first.
  uint32_t count = 0;
  const uint8_t* data = nullptr;
};

// Consecutive records that may lie apart in memory.
struct RecordList {
  uint32_t first = 0;
  std::span<const uint8_t* const> records;
};

// The records of one DBF file, numbered from 1. It takes no locks. Not thread-safe.
class RecordFile {
 public:
  // Reads the header and counts the records. `file` must outlive this.
  explicit RecordFile(CachedFile& file);

  CachedFile& file() const { return file_; }
  const Header& header() const { return header_; }
  uint32_t length() const { return header_.record_length; }
  uint64_t OffsetOf(uint64_t recno) const { return header_.header_length + (recno - 1) * length(); }

  // The number of whole records, as last counted.
  uint32_t count() const { return count_; }
  // How the header's count and the file's size disagree, as last counted. Empty if they do not.
  const std::string& discrepancy() const { return discrepancy_; }

  // Counts again if the header's count has moved, or was wrong.
  void RefreshCount();
  // Counts again, weighing the header against the file's size.
  void Recount();

  // These throw Error(kNoRecord) if a record is not in the file.
  void Read(uint32_t first, uint32_t count, uint8_t* out);
  void Gather(std::span<const uint32_t> recnos, uint8_t* out);

  // Calls `visit(worker, block)` for records `first` to `last` in large blocks, read around the
  // cache by `workers` threads. With one worker the blocks come in order. It sees staged records.
  void ForEachBlock(uint32_t first, uint32_t last, size_t workers,
                    const std::function<void(size_t worker, const RecordBlock& block)>& visit);

  // As ForEachBlock, but records that are cached are not copied. `spots` are offsets in a record
  // at which `visit` will read. It must read nothing past the highest, and not use the cache.
  // Without spots it may do both.
  void ForEachInPlace(uint32_t first, uint32_t last, size_t workers, std::vector<uint32_t> spots,
                      const std::function<void(size_t worker, const RecordList& list)>& visit);

  void Write(uint32_t recno, Bytes record);

  // Appending takes two steps. Stage writes records past the end, after `already_staged` others,
  // leaving the end mark where it is. Publish then makes them part of the table.
  void Stage(uint32_t already_staged, Bytes records);
  void Publish(uint32_t staged);
  // Both steps for one record, in fewer writes.
  void Append(Bytes record);

  // Goes back to `count` records after an undo has restored the file.
  void ForgetAppends(uint32_t count);

  // Flushes the file, and then the count, which is held back along with other writes.
  void Flush();

  // Throws Error(kCorrupt) if the file ends in part of a record.
  void RequireWholeRecords() const;
  [[noreturn]] void FailNoRecord(uint64_t recno) const;

 private:
  static constexpr size_t kBlockBytes = size_t{256} << 10;

  struct Measurement {
    uint32_t stored_count;
    uint64_t size;
    Extent extent;
  };

  uint32_t ReadStoredCount();
  Extent Measure(uint64_t size);
  void RequireSoundHeader() const;
  void CheckRoom(uint64_t added) const;
  void SetCount(uint32_t count);
  template <typename Visit>
  void ForEachShare(uint32_t first, uint32_t last, size_t workers, Visit visit);
  void ReadAround(uint32_t first, uint32_t count, Buffer& buffer);
  bool PointIntoCache(uint32_t first, std::span<const uint32_t> spots,
                      std::span<const uint8_t*> records, uint8_t* spare) const;
  void LoadInOrder(std::span<const uint32_t> recnos);
  void GatherSorted(std::span<const uint32_t> recnos, uint8_t* out);

  CachedFile& file_;
  Header header_;
  uint32_t count_ = 0;
  uint32_t stored_count_ = 0;  // What the header said last.
  bool count_held_back_ = false;
  bool ends_in_data_ = false;   // Part of a record follows the last whole one.
  bool has_leftovers_ = false;  // More than an end mark follows the last record.
  uint8_t first_staged_byte_ = 0;
  std::string discrepancy_;
  std::optional<Measurement> costly_;  // The last one that had far to read.
  Buffer scratch_;
};

}  // namespace xbase
