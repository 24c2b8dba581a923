#pragma once

#include "base/problems.h"

namespace xbase {

// Has one `Checker` go through all the trees of a file, and then its free pages. Damage that stops
// the check of one tree does not stop that of the next.
template <typename Checker, typename Tree>
void CheckEachTree(const std::vector<const Tree*>& trees, Problems& problems) {
  if (trees.empty()) return;
  const Tree& first = *trees.front();
  Checker checker(first, problems);
  for (const Tree* tree : trees) {
    problems.About(Join(first.file().path(), ", ", tree->label()));
    problems.Catching([&] { checker.CheckTree(*tree); });
  }
  Tree spare = first;
  spare.set_label("free pages");
  problems.About(Join(spare.file().path(), ", ", spare.label()));
  problems.Catching([&] { checker.CheckFreeList(spare); });
}

}  // namespace xbase
