#pragma once

#include <optional>

#include "expr/evaluator.h"
#include "index/key_format.h"

namespace xbase {

enum class Uniqueness : uint8_t {
  kNone,
  kFirst,   // Only the record that had a key first is in the tag.
  kReject,  // A second record with a key is refused.
};

// What a tag's header means: how records become keys. TypeScript works this out.
struct KeyRule {
  std::shared_ptr<const expr::Program> key;
  std::shared_ptr<const expr::Program> filter;  // Null for none.
  KeyFormat format;
  Uniqueness uniqueness = Uniqueness::kNone;

  bool ReadsMemos() const { return key->reads_memos() || (filter && filter->reads_memos()); }
  // Whether changing a record from `before` to `after`, and perhaps its memos, can change its
  // entry.
  bool MayDiffer(const uint8_t* before, const uint8_t* after) const {
    return ReadsMemos() || !key->ReadsAlike(before, after) ||
           (filter && !filter->ReadsAlike(before, after));
  }
  // The size of a key followed by its record number.
  size_t entry_size() const { return format.length() + size_t{4}; }
};

// Computes a tag's entries. Each thread needs its own.
class KeyMaker {
 public:
  explicit KeyMaker(const KeyRule& rule);

  // Drops the records that the tag's filter leaves out.
  void Filter(expr::Selection& records, const expr::Source& table);

  // Writes an entry for each of `records`. Returns the number of one whose key is NULL, or 0.
  uint32_t Make(const expr::Selection& records, const expr::Source& table, uint8_t* out);

 private:
  KeyFormat format_;
  expr::Evaluator key_;
  std::optional<expr::Evaluator> filter_;
};

}  // namespace xbase
