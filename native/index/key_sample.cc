#include "index/key_sample.h"

namespace xbase {

bool SampleKeys(Tag& tag, SampleSize size,
                const std::function<void(Bytes key, uint32_t recno)>& visit) {
  const std::unique_ptr<TagCursor> cursor = tag.NewCursor();
  const int sign = tag.header().stored_descending ? -1 : 1;
  const auto follows = [&](Buffer& previous) {
    const Bytes key = cursor->key();
    const bool sorted = sign * CompareBytes(previous.data(), key.data(), previous.size()) <= 0;
    previous.assign(key.begin(), key.end());
    return sorted;
  };
  const auto show = [&] {
    if (visit) visit(cursor->key(), cursor->recno());
  };

  Buffer previous;
  bool more = cursor->First();
  // The gaps widen, so a small tag is seen whole.
  for (size_t i = 0, next_shown = 0; more && i < size.first; ++i, more = cursor->Next()) {
    if (!follows(previous)) return false;
    if (i < next_shown) continue;
    next_shown = i + 1 + i / 32;
    show();
  }
  if (!more) return true;

  Buffer start;
  for (size_t run = 0; run <= size.runs; ++run) {
    if (!cursor->SeekShare(static_cast<double>(run) / static_cast<double>(size.runs))) break;
    if (!follows(start)) return false;
    show();
    previous = start;
    for (size_t i = 1; i < size.run_length && cursor->Next(); ++i) {
      if (!follows(previous)) return false;
    }
  }
  return true;
}

}  // namespace xbase
