#include "index/btree/path.h"

#include <cstdlib>

namespace xbase::btree {

void Path::DescendToKey(Bytes prefix, bool after) {
  Descend([&](const Page& page) { return page.Search(prefix, after); });
}

bool Path::DescendToEntry(Bytes key, uint32_t recno) {
  // Guesses have led the right way if they end on the entry, or between two entries of a leaf.
  guessed_ = false;
  if (TryToDescend(key, recno, true)) return true;
  return guessed_ && (index() == 0 || index() == page_.count()) && TryToDescend(key, recno, false);
}

bool Path::TryToDescend(Bytes key, uint32_t recno, bool guess) {
  bool found = false;
  Descend([&](const Page& page) {
    const size_t low = page.Search(key, false);
    if (low == page.count() || page.Compare(low, key) != 0) return low;
    const bool alone = low + 1 == page.count() || page.Compare(low + 1, key) != 0;
    const size_t high = alone ? low + 1 : page.Search(key, true, low + 2);
    const size_t index = SearchRun(low, high, recno, guess);
    const bool has_entries = page.leaf() || tree_.layout().has_interior_entries();
    found = has_entries && index < high && page.recno(index) == recno;
    if (found) StopHere();
    return index;
  });
  return found;
}

// The first of the equal keys from `low` to `high` whose record does not come before `recno`.
size_t Path::SearchRun(size_t low, size_t high, uint32_t recno, bool guess) {
  // Where an interior key only repeats an entry, its record number has to be fetched from the leaf.
  const bool repeats = !page_.leaf() && !tree_.layout().has_interior_entries();
  if (repeats) page_ = page_.CopyTo(copy_);
  guessed_ = guessed_ || repeats;
  const bool reversed = tree_.layout().reversed_runs;
  // A new record goes at one end of its run, so that is tried first.
  for (size_t probe = reversed ? low : high - 1; low < high; probe = (low + high) / 2) {
    const uint32_t other =
        repeats ? tree_.LastRecnoBelow(page_.child(probe), guess) : page_.recno(probe);
    if (other == recno) return probe;
    if ((other < recno) != reversed) {
      low = probe + 1;
    } else {
      high = probe;
    }
  }
  return low;
}

void Path::DescendToPredecessor() { EnterChild(false); }

// Goes down the child that the last step names, to the near end of its nearest leaf.
void Path::EnterChild(bool forward) {
  Enter(page_.child(index()), [=](const Page& page) { return forward ? 0 : page.count(); });
  Drift(forward);
}

// Goes up to the key beside this leaf. False if there is none on that side.
bool Path::LeaveLeaf(bool forward) {
  size_t depth = steps_.size() - 1;
  while (depth > 0 && steps_[depth - 1].index == (forward ? steps_[depth - 1].count : 0)) --depth;
  if (depth == 0) return false;
  const Step step = steps_[depth - 1];
  steps_.resize(depth - 1);
  Enter(step.pointer, [&](const Page& page) {
    if (page.leaf() || page.count() != step.count)
      tree_.FailAt(step.pointer, "it changed while it was being read");
    StopHere();
    return forward ? step.index : step.index - 1;
  });
  Drift(forward);
  return true;
}

// Pages that are each other's children many times over make a walk without a cycle endless too.
void Path::Drift(bool forward) {
  constexpr int64_t kStepsBetweenChecks = 128;
  drift_ += forward ? 1 : -1;
  if (drift_ % kStepsBetweenChecks == 0 &&
      static_cast<uint64_t>(std::abs(drift_)) / 2 * tree_.layout().page_size > tree_.file().Size())
    tree_.FailAt(page_.pointer(), "the tree leads to the same pages again and again");
}

bool Path::Settle() {
  while (index() >= page_.count()) {
    steps_.back().index = page_.count();
    if (!LeaveLeaf(true)) return false;
    if (tree_.layout().has_interior_entries()) break;
    ++steps_.back().index;
    EnterChild(true);
  }
  return true;
}

bool Path::Next() {
  if (steps_.empty()) return false;
  ++steps_.back().index;
  if (!page_.leaf()) EnterChild(true);
  return index() < page_.count() || Settle();
}

bool Path::Previous() {
  if (steps_.empty() || index() == kBeforeFirst) return false;
  if (!page_.leaf()) EnterChild(false);
  while (index() == 0) {
    if (!LeaveLeaf(false)) {
      steps_.back().index = kBeforeFirst;
      return false;
    }
    if (tree_.layout().has_interior_entries()) return true;
    EnterChild(false);
  }
  --steps_.back().index;
  return true;
}

bool Path::Revalidate() {
  if (steps_.empty()) return false;
  uint32_t pointer = tree_.Root();
  for (Step& step : steps_) {
    if (pointer != step.pointer) return false;
    const Page page = tree_.Peek(pointer);
    if (&step == &steps_.back()) return std::equal(copy_.begin(), copy_.end(), page.bytes());
    if (page.leaf() || step.index > page.count()) return false;
    step.count = page.count();
    pointer = page.child(step.index);
  }
  return false;
}

}  // namespace xbase::btree
