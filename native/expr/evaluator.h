#pragma once

#include <memory>

#include "expr/program.h"

namespace xbase::expr {

// Runs a program on blocks of rows, one instruction at a time over the whole block, so the cost of
// interpreting is spread thin. One record is a block of one. Each thread needs its own evaluator.
class Evaluator {
 public:
  explicit Evaluator(std::shared_ptr<const Program> program);

  const Program& program() const { return *program_; }

  // `rows` is at most the program's rows_per_block, and `sources` are those it was checked for.
  // The result lasts until the next run, and while the records do.
  const Column& Run(std::span<const Source> sources, size_t rows);

 private:
  void Reserve(size_t rows);

  std::shared_ptr<const Program> program_;
  std::vector<Column> columns_;
  size_t capacity_ = 0;
};

// Records of one table that are still in the running, with their numbers.
class Selection {
 public:
  // Selects `count` records that lie back to back and are numbered from `first`.
  void Assign(const uint8_t* records, size_t record_length, uint32_t first, size_t count);
  // The same for records numbered by `recnos`.
  void Assign(const uint8_t* records, size_t record_length, std::span<const uint32_t> recnos);

  // The same for `records` that lie anywhere.
  void Assign(std::span<const uint8_t* const> records, uint32_t first);

  size_t size() const { return records_.size(); }
  const uint8_t* record(size_t row) const { return records_[row]; }
  uint32_t recno(size_t row) const { return recnos_[row]; }

  // Calls `visit(column, start, rows)` with the results for each block of the selection.
  // `table` supplies all of the source but the rows.
  template <typename Visit>
  void Evaluate(Evaluator& evaluator, Source table, Visit visit) const {
    const size_t step = evaluator.program().rows_per_block();
    for (size_t start = 0; start < size(); start += step) {
      table.records = &records_[start];
      table.recnos = &recnos_[start];
      const size_t rows = std::min(step, size() - start);
      visit(evaluator.Run({&table, 1}, rows), start, rows);
    }
  }

  // Keeps the rows for which `condition`, a program that gives a number, is true.
  void Filter(Evaluator& condition, const Source& table);

  // Keeps the rows for which `keep(record)` is true, as it mostly is.
  template <typename Keep>
  void KeepIf(Keep keep) {
    const size_t first = std::ranges::find_if_not(records_, keep) - records_.begin();
    Shrink(MoveKept(first, size() - first, first,
                    [&](size_t row) { return keep(records_[first + row]); }));
  }

 private:
  void Point(const uint8_t* records, size_t record_length);
  void Shrink(size_t size);

  // Of the `rows` from `start` on, moves those that `keep(row - start)` wants to follow the first
  // `kept`. Returns the new number kept. It has no branch, because filters are often unpredictable.
  template <typename Keep>
  size_t MoveKept(size_t start, size_t rows, size_t kept, Keep keep) {
    const uint8_t** const records = records_.data();
    uint32_t* const recnos = recnos_.data();
    for (size_t row = 0; row < rows; ++row) {
      const bool wanted = keep(row);
      records[kept] = records[start + row];
      recnos[kept] = recnos[start + row];
      kept += static_cast<size_t>(wanted);
    }
    return kept;
  }

  std::vector<const uint8_t*> records_;
  std::vector<uint32_t> recnos_;
};

}  // namespace xbase::expr
