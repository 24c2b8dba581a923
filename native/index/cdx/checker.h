#pragma once

#include "base/problems.h"
#include "index/cdx/tree.h"

namespace xbase::cdx {

// Checks that `trees`, which are all the trees of one file, keep the rules in editor.h, and that
// no page serves twice.
void CheckTrees(const std::vector<const Tree*>& trees, Problems& problems);

}  // namespace xbase::cdx
