#pragma once

#include "table/header.h"

namespace xbase {

constexpr uint8_t kEndMark = 0x1A;
constexpr uint8_t kDeletedMark = '*';
constexpr uint32_t kMostRecords = UINT32_MAX - 1;

// How far a table's records go.
struct Extent {
  uint32_t count = 0;
  bool ends_in_data = false;  // What follows them may be part of a record, so it must be kept.
};

// Weighs the `listed` count in the header against the `size` of the file and what lies at its end.
Extent FindExtent(CachedFile& file, const Header& header, uint32_t listed, uint64_t size);

}  // namespace xbase
