#pragma once

#include "query/plan.h"

namespace xbase::query {

// In place of a record number: there was no match, and the relation makes that an error. The row
// passes every condition, so that the error shows at its place among the others.
constexpr uint32_t kUnmatched = UINT32_MAX;

// A batch of joined rows: for each table, a record of each row. It does not own the records.
// A table that has no record in a row has the number 0 and its blank record.
struct Rows {
  struct Part {
    std::vector<uint32_t> recnos;
    std::vector<const uint8_t*> records;
  };

  std::vector<Part> tables;
  bool loaded = true;  // If not, every record is the blank one, whatever its number.

  size_t size() const { return tables.empty() ? 0 : tables[0].recnos.size(); }
  bool Has(size_t table, size_t row) const {
    return tables[table].recnos[row] - 1 < kUnmatched - 1;
  }
  bool IsUnmatched(size_t row) const;

  // Makes `count` rows in which every table is blank.
  void Blank(const Plan& plan, size_t count);
  // Takes the rows of `from` that `indexes` name. `from` may be this, if they rise.
  void Pick(const Rows& from, std::span<const uint32_t> indexes);
  void Slice(const Rows& from, size_t start, size_t count);
};

// Throws Error(kNoMatch) for the first row that is unmatched.
void RequireMatches(const Plan& plan, const Rows& rows);

// Runs one program on rows.
class RowEvaluator {
 public:
  RowEvaluator(const Plan& plan, std::shared_ptr<const expr::Program> program)
      : plan_(plan), evaluator_(std::move(program)) {}

  // How many rows from `start` one Run takes.
  size_t Reach(const Rows& rows, size_t start) const {
    return std::min(evaluator_.program().rows_per_block(), rows.size() - start);
  }
  const expr::Column& Run(const Rows& rows, size_t start);

  // Calls `visit(column, start, count)` for each block of `rows`.
  template <typename Visit>
  void ForEachBlock(const Rows& rows, Visit visit) {
    for (size_t start = 0; start < rows.size(); start += Reach(rows, start))
      visit(Run(rows, start), start, Reach(rows, start));
  }

 private:
  const Plan& plan_;
  expr::Evaluator evaluator_;
  std::vector<expr::Source> sources_;
};

// Drops the rows that fail a condition.
class RowFilter {
 public:
  RowFilter(const Plan& plan, const Programs& conditions);

  void Apply(Rows& rows);
  // Drops the rows in which `table`'s record is deleted, unless the plan takes those.
  void DropDeleted(Rows& rows, size_t table);

 private:
  const Plan& plan_;
  bool may_be_unmatched_ = false;
  std::vector<RowEvaluator> evaluators_;
  std::vector<uint32_t> kept_;
};

// What the stages of one run share.
struct Tally {
  uint64_t records_read = 0;
  bool copied_shared_table = false;  // Rows may come from a copy that other users have outdated.
};

// One step of a plan. The plan must outlive it.
class Stage {
 public:
  virtual ~Stage() = default;

  // Gives the next rows, perhaps none, whose records last until the next call. False at the end.
  virtual bool Next(Rows& rows) = 0;
};

}  // namespace xbase::query
