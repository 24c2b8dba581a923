#include "query/tag_range.h"

namespace xbase::query {

void Limit::ToBound(const KeyFormat& format, Side side, KeyBound& out) const {
  expr::Value value = value_;
  value.text = text_;
  if (inclusive_) return format.Bound(value, side, Match::kPrefix, out);
  // What lies above a value starts where the keys up to that value end.
  format.Bound(value, side == Side::kLow ? Side::kHigh : Side::kLow, Match::kPrefix, out);
  out.inclusive = !out.inclusive;
}

RangeBounds::RangeBounds(const TagWalker& walker, const Range& range) {
  const auto set = [&](Side side, KeyBound& out) {
    const std::optional<Limit>& limit = side == Side::kLow ? range.low : range.high;
    if (limit) limit->ToBound(walker.tag().rule().format, side, out);
  };
  set(walker.near_side(), start);
  set(walker.far_side(), end);
}

}  // namespace xbase::query
