#include "index/btree/locator.h"

namespace xbase::btree {
namespace {

// Up to this many entries are scanned faster than hints are kept.
constexpr size_t kShortRun = 256;
constexpr uint64_t kMostHints = uint64_t{1} << 24;
constexpr size_t kRemovalsKept = 1024;

size_t HashOf(Bytes key) { return std::hash<std::string_view>()(AsText(key)); }

bool GoToRun(Path& path, Bytes key) {
  path.DescendToKey(key, false);
  return path.Settle() && path.HasKey(key);
}

bool NextInRun(Path& path, Bytes key) { return path.Next() && path.HasKey(key); }

}  // namespace

bool Locator::Find(Path& path, Bytes key, uint32_t recno) {
  return FindQuickly(path, key, recno) || Scan(path, key, recno);
}

bool Locator::FindQuickly(Path& path, Bytes key, uint32_t recno) {
  return FollowHints(path, key, recno) || path.DescendToEntry(key, recno);
}

bool Locator::FollowHints(Path& path, Bytes key, uint32_t recno) {
  if (pages_.empty() || PageOf(recno) == 0) return false;
  const Tree& tree = path.tree();
  std::array<uint32_t, kDeepestTree> chain{PageOf(recno)};
  size_t height = 0;
  for (const uint32_t root = tree.Root(); chain[height] != root; ++height) {
    if (height + 1 == chain.size() || chain[height] == 0) return false;
    chain[height + 1] = ParentOf(tree, chain[height]);
  }
  bool found = false;
  path.Descend([&](const Page& page) -> size_t {
    for (size_t index = 0; height > 0 && !page.leaf() && index <= page.count(); ++index) {
      if (page.child(index) != chain[height - 1]) continue;
      --height;
      return index;
    }
    path.StopHere();
    const bool has_entries = page.leaf() || tree.layout().has_interior_entries();
    for (size_t index = 0; has_entries && index < page.count(); ++index) {
      found = page.recno(index) == recno && page.Compare(index, key) == 0;
      if (found) return index;
    }
    return 0;
  });
  return found;
}

bool Locator::Scan(Path& path, Bytes key, uint32_t recno) {
  size_t scanned = 0;
  for (bool more = GoToRun(path, key); more; more = NextInRun(path, key)) {
    if (path.recno() == recno) break;
    ++scanned;
  }
  if (!path.IsOnEntry() || path.recno() != recno || !path.HasKey(key)) return false;
  if (scanned > kShortRun) {
    Path other(path.tree());
    NoteRun(other, key);
  }
  return true;
}

void Locator::NoteRun(Path& path, Bytes key) {
  const Tree& tree = path.tree();
  const uint64_t size = tree.file().Size();
  if (const uint64_t wanted = std::min(size / tree.layout().stride, kMostHints);
      wanted > pages_.size()) {
    pages_.assign(2 * wanted, 0);
    parents_.assign(2 * std::min(size / tree.layout().page_size, kMostHints), 0);
  }
  uint32_t page = 0;
  for (bool more = GoToRun(path, key); more; more = NextInRun(path, key)) {
    const auto& steps = path.steps();
    for (size_t depth = 1; page != steps.back().pointer && depth < steps.size(); ++depth)
      ParentOf(tree, steps[depth].pointer) = steps[depth - 1].pointer;
    PageOf(path.recno()) = page = steps.back().pointer;
  }
}

void Locator::Note(const Tree& tree, const Page& page) {
  if (pages_.empty()) return;
  for (size_t index = 0; !page.leaf() && index <= page.count(); ++index)
    ParentOf(tree, page.child(index)) = page.pointer();
  if (!page.leaf() && !tree.layout().has_interior_entries()) return;
  for (size_t index = 0; index < page.count(); ++index) PageOf(page.recno(index)) = page.pointer();
}

void Locator::NoteRemoval(Path& path, Bytes key) {
  Removal removal{path.recno(), HashOf(key), {}};
  if (NextInRun(path, key)) removal.neighbours.after = path.recno();
  path.Previous();
  if (path.Previous() && path.HasKey(key)) removal.neighbours.before = path.recno();
  path.Next();
  removals_.resize(kRemovalsKept);
  removals_[removal.recno % kRemovalsKept] = removal;
}

void Locator::NoteInsertion(Bytes key, uint32_t recno) {
  if (RemovalOf(key, recno) != nullptr) removals_[recno % kRemovalsKept] = {};
}

void Locator::Forget() { *this = {}; }

const Locator::Removal* Locator::RemovalOf(Bytes key, uint32_t recno) const {
  if (removals_.empty()) return nullptr;
  const Removal& removal = removals_[recno % kRemovalsKept];
  return removal.recno == recno && removal.key_hash == HashOf(key) ? &removal : nullptr;
}

// Goes to the entry of `successor`, or of its own successor if it has been removed too. For 0 it
// goes past the run.
bool Locator::FindSuccessor(Path& path, Bytes key, uint32_t successor) {
  for (size_t tries = 0; successor != 0; ++tries) {
    if (FindQuickly(path, key, successor)) return true;
    const Removal* removal = RemovalOf(key, successor);
    if (removal == nullptr || tries == kRemovalsKept) return Scan(path, key, successor);
    successor = removal->neighbours.after;
  }
  path.DescendToKey(key, true);
  return true;
}

bool Locator::FindPlace(Path& path, Bytes key, uint32_t recno, std::optional<Neighbours> seen) {
  if (FindQuickly(path, key, recno)) return true;
  if (const Removal* removal = RemovalOf(key, recno)) seen = removal->neighbours;
  if (seen && FindSuccessor(path, key, seen->after)) {
    // Entries may have come in between the two neighbours since.
    const bool reversed = path.tree().layout().reversed_runs;
    while (path.Previous() && path.HasKey(key) && path.recno() != seen->before) {
      if (path.recno() == recno) return true;
      if ((path.recno() < recno) != reversed) break;
    }
    return path.Next();
  }
  if (Scan(path, key, recno)) return true;
  path.DescendToEntry(key, recno);
  return path.Settle();
}

}  // namespace xbase::btree
