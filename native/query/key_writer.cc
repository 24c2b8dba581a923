#include "query/key_writer.h"

#include "base/number_text.h"

namespace xbase::query {

KeyWriter::KeyWriter(const Plan& plan, std::span<const OrderKey> keys) : keys_(keys) {
  for (const OrderKey& key : keys) {
    evaluators_.emplace_back(plan, key.program);
    size_ += key.size();
  }
}

void KeyWriter::Write(const Rows& rows, uint8_t* out, size_t stride) {
  for (size_t index = 0; index < keys_.size(); out += keys_[index++].size()) {
    const OrderKey& key = keys_[index];
    const size_t size = key.size();
    const size_t prefix = key.nullable ? 1 : 0;
    const bool text = key.IsText();
    evaluators_[index].ForEachBlock(
        rows, [&](const expr::Column& values, size_t start, size_t count) {
          for (size_t row = 0; row < count; ++row) {
            uint8_t* at = out + (start + row) * stride;
            if (prefix > 0) at[0] = 1;
            if (values.IsNull(row)) {
              std::fill_n(at, size, 0);
            } else if (text) {
              CopyPadded({at + prefix, size - prefix}, values.texts[row], ' ');
            } else {
              StoreBe(at + prefix, OrderedBits(values.numbers[row]));
            }
            if (key.descending) std::transform(at, at + size, at, std::bit_not<>());
          }
        });
  }
}

}  // namespace xbase::query
