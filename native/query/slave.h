#pragma once

#include "query/slave_copy.h"

namespace xbase::query {

// Finds the records of one relation. It searches the tag until it has done that so often that a
// copy of the table in memory is cheaper.
class Slave {
 public:
  // A batch takes at most `most_rows` records.
  Slave(const Plan& plan, const Relation& relation, size_t most_rows, Tally& tally);

  const Relation& relation() const { return relation_; }

  // Starts a batch of output, and ends the life of the last one's records. Keep the lock for the
  // batch.
  [[nodiscard]] Lock BeginBatch();
  // Call when the master rows are new.
  void ForgetKeys() { keys_end_ = 0; }

  // Finds the matches of one master row. False if it has none.
  bool LookUp(const Rows& masters, size_t row);
  // The next of those matches, or null. It may leave out those that fail the relation's conditions.
  const uint8_t* NextMatch(uint32_t& recno);

 private:
  OpenTable& table() const { return plan_.table(relation_.table); }
  uint64_t Version() const;
  size_t HashedSize() const;
  bool IsWorthCopying() const;
  bool ByNumber(double number);
  expr::Value Padded(expr::Value key);
  void FindAllInCopy();
  bool ByKey(const expr::Value& key);
  void SetBound(const expr::Value& key, Side side, KeyBound& out) const;

  bool IsLive(uint32_t recno);

  const Plan& plan_;
  const Relation& relation_;
  Tally& tally_;
  RowEvaluator evaluator_;
  const expr::Column* keys_ = nullptr;  // Of the master rows from `keys_start_` to `keys_end_`.
  size_t keys_start_ = 0;
  size_t keys_end_ = 0;
  // What the copy has for each of those keys. Empty if they must be searched for.
  std::vector<SlaveCopy::Matches> hashed_;
  Buffer encoded_;

  std::optional<TagWalker> walker_;
  const KeyFormat* format_ = nullptr;
  uint32_t decimals_ = 0;
  KeyBound start_;
  KeyBound end_;
  Buffer padded_;
  std::vector<uint32_t> found_;
  std::span<const uint32_t> matches_;

  Buffer first_;  // The first match, which was read to see that it is not deleted.
  uint32_t first_recno_ = 0;
  os::Memory records_;
  size_t records_used_ = 0;

  uint64_t searches_ = 0;
  // It is kept even when out of date, because later stages may still point into it.
  std::optional<SlaveCopy> copy_;
  uint64_t copy_version_ = 0;
  const SlaveCopy* current_copy_ = nullptr;
};

}  // namespace xbase::query
