#pragma once

#include "query/record_filter.h"

namespace xbase {

// Reads the records that meet some conditions, a batch at a time, holding no lock between batches.
// It gives each record at most once, and none that was appended after it began, so it ends whatever
// is written meanwhile.
class Scan {
 public:
  virtual ~Scan() = default;

  // Fills `recnos` and the records at `out` with up to `recnos.size()` rows, and returns how many:
  // 0 only at the end. `used` says how many rows of the batch before were taken. It is at least 1,
  // and the rest are read again, so a caller that has changed the table sees its changes.
  size_t Next(size_t used, std::span<uint32_t> recnos, uint8_t* out);

  // Whether the next two may be called.
  virtual bool CanReadAhead() const { return false; }
  // As Next, for up to `recnos.size()` records that follow record `after`, the last of the latest
  // batch. It does not move the scan, and returns 0 if it cannot read them. Once a batch from here
  // has been used, call GoOnAfter before Next.
  size_t ReadAhead(uint32_t after, std::span<uint32_t> recnos, uint8_t* out);
  // Makes the next batch start after that record, whatever Next is told of the last. In tag order,
  // the record must be one of the last batch that was used.
  void GoOnAfter(uint32_t recno);

 protected:
  // `table` must outlive the scan.
  Scan(OpenTable& table, const Conditions& conditions)
      : table_(table), last_recno_(table.Count()), filter_(conditions) {}

  OpenTable& table() const { return table_; }
  uint32_t last_recno() const { return last_recno_; }
  const RecordFilter& filter() const { return filter_; }

  // Fills `recnos` and `records` with the next `count` candidates or fewer. False at the end.
  virtual bool Fetch(size_t count, std::vector<uint32_t>& recnos, uint8_t* records) = 0;
  // Makes the next Fetch go on after the first `count` of `recnos`, which the last one gave.
  virtual void Advance(std::span<const uint32_t> recnos, size_t count) = 0;

  // Whether a read through the cache may cause a write. Nobody would hear of its failure in Peek.
  bool MayWrite() const { return table_.context().cache.has_dirty(); }
  // For ReadAhead. Reads up to `count` candidates into `records`, and selects them in `rows`.
  virtual bool Peek(uint32_t /*after*/, size_t /*count*/, uint8_t* /*records*/,
                    expr::Selection& /*rows*/) {
    return false;
  }
  // For GoOnAfter.
  virtual void Pass(uint32_t /*recno*/) {}

 private:
  OpenTable& table_;
  uint32_t last_recno_;
  RecordFilter filter_;
  std::vector<uint32_t> candidates_;
  Buffer searched_;

  expr::Selection selection_;
  expr::Selection ahead_;
  size_t given_ = 0;
  uint64_t version_ = 0;  // Of the table file, at the last batch.
};

// In record order.
std::unique_ptr<Scan> ScanRecords(OpenTable& table, const Conditions& conditions, bool reversed);

// Only these records, whose numbers rise.
std::unique_ptr<Scan> ScanList(OpenTable& table, const Conditions& conditions,
                               std::span<const uint32_t> recnos);

// In tag order, from the keys that match `from` to those that match `to`. Text matches as a prefix.
std::unique_ptr<Scan> ScanTag(OpenTable& table, const Conditions& conditions,
                              std::shared_ptr<OpenTag> tag, const std::optional<expr::Value>& from,
                              const std::optional<expr::Value>& to, bool reversed);

}  // namespace xbase
