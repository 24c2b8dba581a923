#pragma once

#include "query/rows.h"

namespace xbase::query {

// Turns values of rows into bytes that sort as they do. A nullable value starts with 0 for NULL or
// else 1. A number is its OrderedBits, big-endian. A descending value has every bit inverted.
class KeyWriter {
 public:
  KeyWriter(const Plan& plan, std::span<const OrderKey> keys);

  size_t size() const { return size_; }
  // Writes size() bytes for each row, `stride` apart.
  void Write(const Rows& rows, uint8_t* out, size_t stride);

 private:
  std::span<const OrderKey> keys_;
  std::vector<RowEvaluator> evaluators_;
  size_t size_ = 0;
};

}  // namespace xbase::query
