#include "engine/key_rule.h"

namespace xbase {

KeyMaker::KeyMaker(const KeyRule& rule) : format_(rule.format), key_(rule.key) {
  if (rule.filter) filter_.emplace(rule.filter);
}

void KeyMaker::Filter(expr::Selection& records, const expr::Source& table) {
  if (filter_) records.Filter(*filter_, table);
}

uint32_t KeyMaker::Make(const expr::Selection& records, const expr::Source& table, uint8_t* out) {
  uint32_t null_record = 0;
  records.Evaluate(key_, table, [&](const expr::Column& values, size_t start, size_t rows) {
    for (size_t row = 0; row < rows; ++row, out += format_.length() + 4) {
      format_.Encode(values.At(row), out);
      StoreBe(out + format_.length(), records.recno(start + row));
      if (values.IsNull(row)) null_record = records.recno(start + row);
    }
  });
  return null_record;
}

}  // namespace xbase
