#pragma once

#include "engine/open_table.h"

// Nothing in an index says which collation sorted it, or that its program computes keys as we do.
// Adding our keys to such a tag would ruin it, so a sample of the stored keys is looked at first.
// Each tag is sampled once. Both functions take the index locks that they need, and throw
// Error(kStaleIndex).
namespace xbase {

// Before a write: the keys are in byte order, and are those that we compute for their records.
void VetTags(OpenTable& table);

// Before a rebuild that the caller did not ask for by name: the keys are in byte order. Damaged and
// stale tags pass, since the rebuild mends them.
void VetTagOrder(OpenTable& table);

}  // namespace xbase
