#include "index/cdx/cursor.h"

#include <cstdlib>

namespace xbase::cdx {

template <typename Choose>
void Cursor::DescendBy(Choose choose) {
  const size_t stride = tree_.shape().stride();
  uint32_t offset = tree_.Root();
  for (size_t depth = 0; depth < kDeepestTree; ++depth) {
    const uint8_t* page = tree_.Peek(offset);
    if (IsLeaf(page)) {
      drift_ = 0;
      return Enter(offset, page);
    }
    offset = LoadBe<uint32_t>(page + kInteriorStart + (choose(page) + 1) * stride - 4);
  }
  tree_.FailAt(offset, "the tree loops");
}

void Cursor::Descend(Bytes target, bool after) {
  DescendBy([&](const uint8_t* page) {
    return SearchEntries(page + kInteriorStart, EntryCount(page) - 1, tree_.shape().stride(),
                         target, after);
  });
}

void Cursor::Enter(uint32_t offset, const uint8_t* page) {
  CopyShort(page_.data(), page, kPageSize);
  leaf_ = LeafReader(page_.data());
  offset_ = offset;
  unpacked_ = false;
}

bool Cursor::StepToSibling(bool forward) {
  constexpr int64_t kStepsBetweenChecks = 64;
  do {
    const auto offset = LoadLe<uint32_t>(&page_[forward ? kRightOffset : kLeftOffset]);
    if (offset == kNoPage) return false;
    drift_ += forward ? 1 : -1;
    if (drift_ % kStepsBetweenChecks == 0 && std::abs(drift_) * kPageSize > tree_.End())
      tree_.FailAt(offset, "the chain of leaves loops");
    const uint8_t* page = tree_.Peek(offset);
    if (!IsLeaf(page) ||
        LoadLe<uint32_t>(page + (forward ? kLeftOffset : kRightOffset)) != offset_) {
      tree_.FailAt(offset, "it is not the neighbour of the leaf at byte ", offset_,
                   ", which points to it");
    }
    Enter(offset, page);
  } while (leaf_.count() == 0);
  index_ = forward ? 0 : leaf_.count() - 1;
  return true;
}

bool Cursor::First() { return Seek({}, false) != Found::kNothing; }

bool Cursor::Last() {
  Descend({}, true);
  index_ = leaf_.count();
  return Previous();
}

bool Cursor::Next() {
  if (++index_ < leaf_.count() || StepToSibling(true)) return true;
  index_ = leaf_.count();
  return false;
}

bool Cursor::Previous() {
  if (--index_ < leaf_.count() || StepToSibling(false)) return true;
  index_ = SIZE_MAX;
  return false;
}

bool Cursor::SeekShare(double share) {
  DescendBy([&](const uint8_t* page) { return PickShare(share, EntryCount(page)); });
  if (leaf_.count() == 0) return StepToSibling(true) || StepToSibling(false);
  index_ = PickShare(share, leaf_.count());
  return true;
}

Found Cursor::Seek(Bytes prefix, bool after) {
  Descend(prefix, after);
  do {
    const LeafReader::Place place = leaf_.Search(tree_.shape(), prefix, after);
    if (!place.sound) tree_.FailAt(offset_, "its keys do not fit in it");
    index_ = place.index;
    if (index_ < leaf_.count()) return place.matches ? Found::kMatch : Found::kOther;
  } while (StepToSibling(true));
  return Found::kNothing;
}

Found Cursor::SeekEntry(Bytes key, uint32_t recno) {
  std::array<uint8_t, kLongestKey + 4> storage;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  StoreBe(CopyBytes(storage.data(), key), recno);
  const Bytes target(storage.data(), key.size() + 4);
  Descend(target, false);
  do {
    const Node& node = Unpacked();
    index_ = SearchEntries(node.entry(0), node.size(), tree_.shape().stride(), target, false);
    if (index_ < node.size())
      return CompareBytes(node.entry(index_), target.data(), target.size()) == 0 ? Found::kMatch
                                                                                 : Found::kOther;
  } while (StepToSibling(true));
  return Found::kNothing;
}

const Node& Cursor::Unpacked() {
  if (!unpacked_) tree_.Unpack(offset_, page_.data(), node_);
  unpacked_ = true;
  return node_;
}

Bytes Cursor::key() { return {Unpacked().entry(index_), tree_.shape().length}; }

}  // namespace xbase::cdx
