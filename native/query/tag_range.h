#pragma once

#include "engine/tag_walker.h"

namespace xbase::query {

// One end of a range of values. Text stands for all keys that start with it.
class Limit {
 public:
  Limit(const expr::Value& value, bool inclusive)
      : value_(value), text_(value.text.begin(), value.text.end()), inclusive_(inclusive) {}

  void ToBound(const KeyFormat& format, Side side, KeyBound& out) const;

 private:
  expr::Value value_;
  Buffer text_;
  bool inclusive_;
};

struct Range {
  std::optional<Limit> low;
  std::optional<Limit> high;
};

// The keys of a range, in the order in which a walker meets them.
struct RangeBounds {
  RangeBounds(const TagWalker& walker, const Range& range);

  KeyBound start;
  KeyBound end;
};

}  // namespace xbase::query
