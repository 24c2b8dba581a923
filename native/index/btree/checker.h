#pragma once

#include "base/problems.h"
#include "index/btree/tree.h"

namespace xbase::btree {

// Checks that `trees`, which are all the trees of one file, have the shape that their format asks
// for, and that no page serves twice.
void CheckTrees(const std::vector<const Tree*>& trees, Problems& problems);

}  // namespace xbase::btree
