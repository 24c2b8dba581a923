#pragma once

#include "index/tag.h"

namespace xbase {

// How much of a tag to look at: its first entries, and if it has more, short runs all through it.
struct SampleSize {
  size_t first;
  size_t runs;
  size_t run_length;
};

constexpr SampleSize kSmallSample{1024, 24, 8};
constexpr SampleSize kLargeSample{16384, 128, 16};

// Whether the entries in a sample of `tag` are sorted by their bytes. It calls `visit`, unless that
// is empty, for a few hundred of them at most.
bool SampleKeys(Tag& tag, SampleSize size,
                const std::function<void(Bytes key, uint32_t recno)>& visit);

}  // namespace xbase
