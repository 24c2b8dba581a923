#include "index/cdx/editor.h"

#include "index/cdx/splice.h"

namespace xbase::cdx {

uint32_t Editor::Descend(Bytes key, uint32_t recno, size_t levels) {
  const size_t stride = tree_.shape().stride();
  target_.resize(key.size() + 4);
  StoreBe(CopyBytes(target_.data(), key), recno);
  path_.clear();
  uint32_t offset = tree_.Root();
  while (path_.size() < levels) {
    const uint8_t* page = tree_.Peek(offset);
    if (IsLeaf(page)) {
      height_ = path_.size();
      break;
    }
    if (path_.size() == kDeepestTree) tree_.FailAt(offset, "the tree loops");
    const size_t index =
        SearchEntries(page + kInteriorStart, EntryCount(page) - 1, stride, target_, false);
    path_.push_back({offset, index});
    offset = LoadBe<uint32_t>(page + kInteriorStart + (index + 1) * stride - 4);
  }
  return offset;
}

template <typename Splice>
bool Editor::TrySplice(Splice splice, uint32_t offset, Bytes key, uint32_t recno) {
  const uint8_t* page = tree_.Peek(offset);
  if (!IsLeaf(page) || !splice(tree_.shape(), page, key, recno, page_)) return false;
  tree_.file().Write(offset, page_);
  return true;
}

size_t Editor::Find(uint32_t offset) {
  tree_.Read(offset, node_);
  return SearchEntries(node_.entry(0), node_.size(), tree_.shape().stride(), target_, false);
}

bool Editor::IsTarget(size_t index) const {
  return index < node_.size() &&
         CompareBytes(node_.entry(index), target_.data(), target_.size()) == 0;
}

void Editor::Insert(Bytes key, uint32_t recno) {
  const uint32_t leaf = Descend(key, recno);
  if (TrySplice(SpliceIn, leaf, key, recno)) return;
  const size_t index = Find(leaf);
  if (IsTarget(index)) return;
  node_.Insert(index, target_.data(), 0);
  Store(index);
}

bool Editor::Remove(Bytes key, uint32_t recno) {
  const uint32_t leaf = Descend(key, recno);
  if (TrySplice(SpliceOut, leaf, key, recno)) return true;
  const size_t index = Find(leaf);
  if (!IsTarget(index)) return false;
  node_.Erase(index);
  Store(index);
  return true;
}

// The processor fetches the two leaves at once. A splice changes no page above its leaf, so after
// the first one the second leaf is still the right one.
bool Editor::Replace(Bytes old_key, Bytes new_key, uint32_t recno) {
  const uint32_t from = Descend(old_key, recno, height_);
  tree_.Expect(from);
  const uint32_t to = Descend(new_key, recno, height_);
  tree_.Expect(to);
  const bool spliced = TrySplice(SpliceOut, from, old_key, recno);
  if (!spliced && !Remove(old_key, recno)) return false;
  if (!spliced || !TrySplice(SpliceIn, to, new_key, recno)) Insert(new_key, recno);
  return true;
}

void Editor::Store(size_t index) {
  for (;;) {
    node_.root = path_.empty();
    if (node_.root && !node_.leaf && node_.size() <= 1) return StoreRoot();
    if (node_.size() == 0 && !node_.root) {
      index = Unlink();
    } else if (!Pack(node_, {0, node_.size()}, node_.left, node_.right)) {
      index = Split(index);
    } else {
      tree_.file().Write(node_.offset, page_);
      if (node_.root || ParentIsCurrent()) break;
      LoadParent();
      index = path_.back().index;
      parent_.Set(index, node_.entry(node_.size() - 1), node_.offset);
    }
    std::swap(node_, parent_);
    path_.pop_back();
  }
  if (node_.root && tree_.Root() != node_.offset) tree_.SetRoot(node_.offset);
}

// An interior root with one child gives way to it. With none, the tag is empty.
void Editor::StoreRoot() {
  std::vector<uint32_t> freed;
  while (!node_.leaf && node_.size() == 1) {
    if (freed.size() == kDeepestTree) tree_.FailAt(node_.offset, "the tree loops");
    freed.push_back(node_.offset);
    tree_.Read(node_.child(0), node_);
  }
  const uint8_t flags = node_.leaf ? kRootFlag | kLeafFlag : kRootFlag;
  if (node_.size() > 0) {
    tree_.file().Write(node_.offset, {&flags, 1});
  } else {
    node_.leaf = node_.root = true;
    WriteWhole(node_);
  }
  tree_.SetRoot(node_.offset);
  for (const uint32_t offset : freed) tree_.Free(offset);
}

bool Editor::ParentIsCurrent() const {
  const size_t stride = tree_.shape().stride();
  const uint8_t* entry =
      tree_.Peek(path_.back().offset) + kInteriorStart + path_.back().index * stride;
  return CompareBytes(entry, node_.entry(node_.size() - 1), stride - 4) == 0;
}

void Editor::LoadParent() {
  const Step& step = path_.back();
  tree_.Read(step.offset, parent_);
  if (parent_.leaf || step.index >= parent_.size() || parent_.child(step.index) != node_.offset) {
    tree_.FailAt(step.offset, "it is both in use and on the list of free pages");
  }
}

size_t Editor::Unlink() {
  LoadParent();
  Relink(node_.left, kRightOffset, node_.right);
  Relink(node_.right, kLeftOffset, node_.left);
  tree_.Free(node_.offset);
  parent_.Erase(path_.back().index);
  return path_.back().index;
}

// Points the link at `side` of `neighbour` away from `node_`, at `target`.
void Editor::Relink(uint32_t neighbour, size_t side, uint32_t target) const {
  if (neighbour == kNoPage) return;
  if (LoadLe<uint32_t>(tree_.Peek(neighbour) + side) != node_.offset) {
    tree_.FailAt(neighbour, "it is not the neighbour of the page at byte ", node_.offset,
                 ", which points to it");
  }
  tree_.WriteLink(neighbour + side, target);
}

// With long keys an interior page has room for only two entries. Splitting those at every
// overflow can make the tree as deep as it is large, so a neighbour with room is used first.
bool Editor::ShiftToNeighbour() {
  const size_t fan_out = tree_.shape().fan_out();
  const size_t index = path_.back().index;
  if (node_.leaf || node_.size() != fan_out + 1) return false;
  const auto has_room = [&](size_t other) {
    if (other >= parent_.size()) return false;
    tree_.Read(parent_.child(other), neighbour_);
    return !neighbour_.leaf && neighbour_.size() < fan_out && neighbour_.offset != node_.offset;
  };
  if (has_room(index - 1)) {
    neighbour_.Insert(neighbour_.size(), node_.entry(0), node_.child(0));
    parent_.Set(index - 1, node_.entry(0), neighbour_.offset);
    node_.Erase(0);
  } else if (has_room(index + 1)) {
    neighbour_.Insert(0, node_.entry(fan_out), node_.child(fan_out));
    node_.Erase(fan_out);
  } else {
    return false;
  }
  parent_.Set(index, node_.entry(fan_out - 1), node_.offset);
  WriteWhole(neighbour_);
  WriteWhole(node_);
  return true;
}

size_t Editor::Split(size_t index) {
  if (node_.root) {
    parent_.offset = tree_.Allocate();
    parent_.left = parent_.right = kNoPage;
    parent_.leaf = node_.root = false;
    parent_.Resize(tree_.shape(), 1);
    path_.push_back({parent_.offset, 0});
  } else {
    LoadParent();
    if (ShiftToNeighbour()) return path_.back().index;
  }

  // Keys that arrive in order would leave every page half empty, so the last page is split at its
  // end.
  const size_t size = node_.size();
  const size_t middle = node_.right == kNoPage && index + 1 == size ? index : size / 2;
  pieces_.clear();
  Divide(0, middle);
  Divide(middle, size);
  for (size_t i = 0; i < pieces_.size(); ++i)
    pieces_[i].offset = i == 0 ? node_.offset : tree_.Allocate();

  const size_t first = path_.back().index;
  parent_.Erase(first);
  for (size_t i = pieces_.size(); i-- > 0;) {
    const Piece& piece = pieces_[i];
    Pack(node_, piece, i == 0 ? node_.left : pieces_[i - 1].offset,
         i + 1 == pieces_.size() ? node_.right : pieces_[i + 1].offset);
    tree_.file().Write(piece.offset, page_);
    parent_.Insert(first, node_.entry(piece.end - 1), piece.offset);
  }
  Relink(node_.right, kLeftOffset, pieces_.back().offset);
  return first + pieces_.size() - 1;
}

// Half of a leaf can still be too much, when its slots have to widen or its keys are long.
void Editor::Divide(size_t begin, size_t end) {
  if (Pack(node_, {begin, end}, kNoPage, kNoPage)) {
    pieces_.push_back({begin, end});
  } else {
    Divide(begin, (begin + end) / 2);
    Divide((begin + end) / 2, end);
  }
}

// Fills `page_`. False if the piece does not fit.
bool Editor::Pack(const Node& node, const Piece& piece, uint32_t left, uint32_t right) {
  const KeyShape shape = tree_.shape();
  if (!node.leaf) {
    const size_t count = piece.end - piece.begin;
    if (count > shape.fan_out()) return false;
    WritePageHeader(page_.data(), node.root ? kRootFlag : 0, count, left, right);
    CopyPadded(MutableBytes(page_).subspan(kInteriorStart),
               {node.entry(piece.begin), count * shape.stride()}, 0);
    return true;
  }
  uint32_t highest = 0;
  for (size_t i = piece.begin; i < piece.end; ++i) highest = std::max(highest, node.recno(i));
  LeafWriter writer(shape, highest);
  for (size_t i = piece.begin; i < piece.end; ++i) {
    if (!writer.Add(node.entry(i), node.recno(i), i == 0 ? nullptr : node.entry(i - 1)))
      return false;
  }
  page_ = writer.Finish(node.root, left, right);
  return true;
}

void Editor::WriteWhole(const Node& node) {
  Pack(node, {0, node.size()}, node.left, node.right);
  tree_.file().Write(node.offset, page_);
}

}  // namespace xbase::cdx
