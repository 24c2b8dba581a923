#pragma once

#include "engine/open_table.h"

// Upkeep that builds new files and then moves them into place. Each needs exclusive use of the
// table, and leaves the old files as they were if it throws.
namespace xbase {

// Rebuilds `only`, or every open index if it is null. The old trees may be damaged.
void Reindex(OpenTable& table, OpenIndex* only, const Progress& progress);

// These remove records, renumber the rest and rebuild every open index. They return how many went.
uint32_t Pack(OpenTable& table, const Progress& progress);
// Removing every record empties the memo file too.
uint32_t Zap(OpenTable& table, uint32_t first, uint32_t last, const Progress& progress);

// Rewrites the memo file without its dead space. Throws Error(kCorrupt) if a memo cannot be read.
void CompressMemo(OpenTable& table, const Progress& progress);

}  // namespace xbase
