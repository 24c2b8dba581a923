#pragma once

#include "query/exact_sum.h"
#include "query/key_table.h"
#include "query/key_writer.h"

namespace xbase::query {

// What is gathered of one value in each group. NULLs are left out.
struct Total {
  enum class Kind : uint8_t { kCount, kSum, kLeast };

  // A number's own bytes, for when it has more digits than a double.
  struct StoredField {
    size_t table = 0;
    uint32_t offset = 0;
    uint32_t length = 0;
    bool currency = false;
  };

  Kind kind = Kind::kCount;
  OrderKey value;  // For kLeast it is nullable, and the greatest is the least when descending.
  std::optional<uint32_t> decimals;  // Of a sum that can be exact.
  std::optional<StoredField> field;
};

// Groups rows and totals them.
class Summary {
 public:
  Summary(const Plan& plan, std::vector<OrderKey> by, std::vector<Total> totals);

  void Add(const Rows& rows);

  // The groups in the order of their keys. Each is its key, its count of rows, and for each total
  // the count of values and then an ExactSum for kSum or a key for kLeast. Counts are little-endian
  // u64s.
  Buffer Result() const;

 private:
  struct Gatherer {
    const Total& total;
    RowEvaluator evaluator;
    KeyWriter writer;
    std::vector<uint64_t> counts;  // These are by group.
    std::vector<ExactSum> sums;
    Buffer keys;
  };

  void Grow();
  void AddSums(Gatherer& gatherer, const Rows& rows);
  void AddLeast(Gatherer& gatherer, const Rows& rows);

  std::vector<OrderKey> by_;
  std::vector<Total> totals_;
  KeyWriter writer_;
  KeyTable groups_;
  std::vector<uint64_t> counts_;
  std::vector<Gatherer> gatherers_;
  Buffer keys_;
  std::vector<uint32_t> group_of_;  // By row of the batch.
};

}  // namespace xbase::query
