#pragma once

#include "base/bytes.h"

namespace xbase {

// Sorts `count` items of `size` bytes each as unsigned bytes, on all cores. `spare` is as large as
// `items`, and is left holding junk.
void RadixSort(uint8_t* items, uint8_t* spare, size_t count, size_t size);

}  // namespace xbase
