#include "journal/replacement.h"

#include "base/error.h"

namespace xbase {

Replacement::~Replacement() {
  for (Pair& pair : pairs_) {
    if (!pair.fresh) continue;
    Attempt([&] {
      const std::string path = pair.fresh->path();
      pair.fresh.reset();
      files_.Remove(path);
    });
  }
}

CachedFile& Replacement::Add(CachedFile& original, bool table) {
  pairs_.push_back({&original, std::make_unique<CachedFile>(
                                   cache_, files_.CreateReplacement(original.raw(), table))});
  CachedFile& fresh = *pairs_.back().fresh;
  fresh.SetSizeLimit(std::max(original.size_limit(), original.Size()));
  return fresh;
}

void Replacement::Commit() {
  for (Pair& pair : pairs_) pair.fresh->Sync();
  for (Pair& pair : pairs_) {
    pair.original->ReplaceWith(*pair.fresh);
    pair.fresh.reset();
  }
  for (Pair& pair : pairs_) files_.SyncFolderOf(pair.original->path());
}

}  // namespace xbase
