#pragma once

#include "query/summary.h"

namespace xbase::query {

// One execution of a plan. It holds no lock between calls. The plan's tables must be open during
// each.
//
// Rows leave as record numbers, one for each table, and as the tables' records side by side.
class Run {
 public:
  explicit Run(Plan plan);

  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;

  const Plan& plan() const { return plan_; }
  size_t row_size() const { return row_size_; }
  uint64_t records_read() const { return tally_.records_read; }

  // Gives as many rows as `recnos` has room for, or fewer: 0 only at the end. Records that may have
  // changed since they were read are read and tested again. Throws Error(kNoMatch) in place of an
  // unmatched row.
  size_t Next(std::span<uint32_t> recnos, uint8_t* out);
  // As Next, but it reads no record that it need not, and gives unmatched rows too.
  size_t NextRecnos(std::span<uint32_t> recnos);
  // Reads the rows of `recnos` afresh. With `test`, it drops those that no longer belong.
  size_t Reload(std::span<uint32_t> recnos, uint8_t* out, bool test);
  // The plan's values for the rows last given, value by value. Each is a byte that is 0 for NULL,
  // and otherwise a little-endian double, or a u32 size and text.
  Buffer Values();

  // These take all the rows that are left.
  uint64_t Count();
  Buffer Summarize(std::vector<OrderKey> by, std::vector<Total> totals);

 private:
  bool Take(size_t most, bool matched_only);
  uint64_t Version() const;
  void Load(Rows& rows, bool test);
  size_t Export(std::span<uint32_t> recnos, uint8_t* out) const;

  Plan plan_;
  Tally tally_;
  std::unique_ptr<Stage> stage_;  // Null at the end.
  std::exception_ptr failure_;
  RowFilter all_conditions_;
  std::vector<RowEvaluator> values_;
  size_t row_size_ = 0;
  uint64_t first_version_;
  Rows batch_;
  size_t taken_ = 0;  // Of `batch_`.
  Rows given_;
  std::vector<Buffer> records_;  // By table, for Load.
};

}  // namespace xbase::query
