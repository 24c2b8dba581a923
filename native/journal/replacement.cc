#include "journal/replacement.h"

#include "base/error.h"

namespace xbase {

Replacement::~Replacement() {
  for (Pair& pair : pairs_) {
    if (!pair.fresh) continue;
    Attempt([&] {
      const std::string path = pair.fresh->path();
      pair.fresh.reset();
      if (!moves_) files_.Remove(path);
    });
  }
}

CachedFile& Replacement::Add(CachedFile& original, bool table) {
  pairs_.push_back(
      {&original,
       std::make_unique<CachedFile>(cache_, files_.CreateReplacement(original.raw(), table)),
       table});
  CachedFile& fresh = *pairs_.back().fresh;
  fresh.SetSizeLimit(std::max(original.size_limit(), original.Size()));
  return fresh;
}

void Replacement::Move(bool table) {
  for (Pair& pair : pairs_) {
    if (pair.table != table) continue;
    pair.original->ReplaceWith(*pair.fresh);
    pair.fresh.reset();
  }
}

void Replacement::Commit() {
  for (Pair& pair : pairs_) pair.fresh->Sync();
  const auto table =
      std::find_if(pairs_.begin(), pairs_.end(), [](const Pair& pair) { return pair.table; });
  if (table == pairs_.end()) {
    Move(false);
    for (Pair& pair : pairs_) files_.SyncFolderOf(pair.original->path());
    return;
  }
  moves_.emplace(files_, table->original->path());
  for (Pair& pair : pairs_) {
    if (!pair.table) moves_->Add(pair.original->path());
  }
  moves_->Commit([&] { Move(true); }, [&] { Move(false); });
}

}  // namespace xbase
