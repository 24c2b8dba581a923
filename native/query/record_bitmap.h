#pragma once

#include "base/bytes.h"

namespace xbase::query {

// A set of record numbers, from 0 to `highest`.
class RecordBitmap {
 public:
  explicit RecordBitmap(uint32_t highest) : words_(highest / 64 + 1) {}
  RecordBitmap(uint32_t highest, std::span<const uint32_t> recnos) : RecordBitmap(highest) {
    for (const uint32_t recno : recnos) Add(recno);
  }

  void Add(uint32_t recno) { words_[recno / 64] |= uint64_t{1} << recno % 64; }
  bool Contains(uint32_t recno) const { return (words_[recno / 64] >> recno % 64 & 1) != 0; }

  // Calls `visit(recno)` in rising order.
  template <typename Visit>
  void ForEach(Visit visit) const {
    for (size_t index = 0; index < words_.size(); ++index) {
      for (uint64_t word = words_[index]; word != 0; word &= word - 1)
        visit(static_cast<uint32_t>(index * 64 + std::countr_zero(word)));
    }
  }

 private:
  std::vector<uint64_t> words_;
};

}  // namespace xbase::query
