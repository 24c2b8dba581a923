#include "index/btree/editor.h"

namespace xbase::btree {

void Editor::Read(const Page& page, Node& node) const {
  node.pointer = page.pointer();
  node.leaf = page.leaf();
  node.stride = tree_.layout().stride;
  node.items.assign((page.count() + 1) * node.stride, 0);
  if (tree_.layout().kind == PageKind::kNtx) {
    for (size_t index = 0; index < page.count(); ++index)
      CopyShort(node.item(index), page.item(index), node.stride);
  } else {
    CopyBytes(node.item(0), {page.item(0), page.count() * node.stride});
  }
  if (!node.leaf) node.SetChild(page.count(), page.child(page.count()));
}

void Editor::Write(uint32_t pointer, Node& node, size_t begin, size_t end) {
  tree_.Format(node.item(begin), end - begin, node.leaf, page_);
  tree_.file().Write(tree_.OffsetOf(pointer), page_);
  locator_.Note(tree_, Page(tree_, pointer, page_.data()));
}

size_t Editor::TakePage() {
  Read(path_.page(), node_);
  above_.assign(path_.steps().begin(), path_.steps().end() - 1);
  return path_.index();
}

void Editor::Insert(Bytes key, uint32_t recno) {
  if (path_.DescendToEntry(key, recno)) return;
  locator_.NoteInsertion(key, recno);
  const auto& steps = path_.steps();
  const bool growing = std::all_of(steps.begin(), steps.end(),
                                   [](const Path::Step& step) { return step.index == step.count; });
  const size_t index = TakePage();
  const Layout& layout = tree_.layout();
  node_.Insert(index);
  StoreLe(node_.item(index) + layout.recno_at, recno);
  EncodeKey(layout, key.data(), node_.item(index) + layout.key_at);
  Store(growing);
}

bool Editor::Remove(Bytes key, uint32_t recno) {
  for (size_t tries = 0; tries < kDeepestTree; ++tries) {
    if (!locator_.Find(path_, key, recno)) return false;
    locator_.NoteRemoval(path_, key);
    if (!path_.IsOnEntry() || path_.recno() != recno) break;
    if (!path_.page().leaf()) {
      if (RemoveFromInterior()) return true;
      continue;
    }
    const size_t index = TakePage();
    node_.Erase(index);
    if (index == node_.count() && !tree_.layout().has_interior_entries()) RenewLastKey();
    Store(false);
    return true;
  }
  tree_.FailAt(path_.page().pointer(), "the entry of record ", recno, " cannot be taken out");
}

// The entry before it, which is in a leaf, takes its place. If another engine has left that leaf
// empty, this only mends the leaf, and returns false.
bool Editor::RemoveFromInterior() {
  const size_t index = path_.index();
  Read(path_.page(), parent_);
  path_.DescendToPredecessor();
  const size_t count = TakePage();
  if (count > 0) {
    parent_.SetKey(index, node_.item(count - 1));
    Write(parent_);
    node_.Erase(count - 1);
  }
  Store(false);
  return count > 0;
}

// The leaf has lost its last key, which one of the pages above it repeats.
void Editor::RenewLastKey() {
  const auto holder = std::find_if(above_.rbegin(), above_.rend(),
                                   [](const Path::Step& step) { return step.index < step.count; });
  if (holder == above_.rend()) return;
  Node* source = &node_;
  for (auto step = above_.rbegin(); source->count() == 0; ++step) {
    // With nothing left below it, the key goes when its child does.
    if (step == holder) return;
    Read(tree_.Peek(step->pointer), sibling_);
    source = &sibling_;
  }
  Read(tree_.Peek(holder->pointer), parent_);
  parent_.SetKey(holder->index, source->item(source->count() - 1));
  Write(parent_);
}

void Editor::Store(bool growing) {
  const Layout& layout = tree_.layout();
  freed_.clear();
  for (;; above_.pop_back()) {
    if (node_.count() > layout.capacity) {
      Split(growing);
      if (above_.empty()) break;
    } else if (node_.count() < layout.least() && !above_.empty()) {
      Refill();
    } else if (node_.count() == 0 && !node_.leaf) {
      tree_.SetRoot(node_.child(0));
      freed_.push_back(node_.pointer);
      break;
    } else {
      Write(node_);
      break;
    }
    std::swap(node_, parent_);
  }
  for (const uint32_t pointer : freed_) tree_.Free(pointer);
}

void Editor::LoadParent() {
  const Path::Step& step = above_.back();
  Read(tree_.Peek(step.pointer), parent_);
  if (parent_.leaf || step.index > parent_.count() || parent_.child(step.index) != node_.pointer)
    tree_.FailAt(step.pointer, "it is both in use and on the list of free pages");
}

void Editor::Split(bool growing) {
  // Keys that arrive in order would leave every page half empty, so the last page is split as near
  // its end as the format allows.
  const Layout& layout = tree_.layout();
  const size_t middle = growing ? node_.count() - 1 - layout.least() : node_.count() / 2;
  const uint32_t right = tree_.Allocate();
  const auto is_right = [&](const Path::Step& step) { return step.pointer == right; };
  if (std::any_of(path_.steps().begin(), path_.steps().end(), is_right))
    tree_.FailAt(right, "it is both in use and on the list of free pages");
  if (!above_.empty()) {
    LoadParent();
    return Divide(middle, above_.back().index, right);
  }
  parent_.leaf = false;
  parent_.stride = node_.stride;
  parent_.items.assign(node_.stride, 0);
  Divide(middle, 0, right);
  parent_.pointer = tree_.Allocate();
  Write(parent_);
  tree_.SetRoot(parent_.pointer);
}

// Parts `node_`, which is child `index` of `parent_`, at the key `middle`. That key moves up, or
// is repeated there.
void Editor::Divide(size_t middle, size_t index, uint32_t right) {
  const bool repeated = node_.leaf && !tree_.layout().has_interior_entries();
  Write(right, node_, middle + 1, node_.count());
  Write(node_.pointer, node_, 0, repeated ? middle + 1 : middle);
  parent_.SetChild(index, right);
  parent_.Insert(index);
  parent_.SetKey(index, node_.item(middle));
  parent_.SetChild(index, node_.pointer);
}

// Joins `node_` with a sibling, and parts them again evenly if that is too much for one page.
void Editor::Refill() {
  const Layout& layout = tree_.layout();
  LoadParent();
  size_t index = above_.back().index;
  if (node_.leaf && !layout.has_interior_entries()) {
    // An empty leaf goes. If it was an only child, its parent is now as good as an empty leaf.
    freed_.push_back(node_.pointer);
    parent_.leaf = parent_.count() == 0;
    if (!parent_.leaf) parent_.Erase(index);
    return;
  }
  if (parent_.count() == 0) return Write(node_);
  Read(tree_.Peek(parent_.child(index == 0 ? 1 : index - 1)), sibling_);
  if (sibling_.pointer == node_.pointer ||
      (sibling_.leaf != node_.leaf && layout.has_interior_entries())) {
    tree_.FailAt(sibling_.pointer, "it cannot lie beside the page at byte ",
                 tree_.OffsetOf(node_.pointer));
  }
  if (sibling_.leaf != node_.leaf) {
    // CodeBase leaves leaves at different depths, by this very step.
    freed_.push_back(node_.pointer);
    return parent_.SetChild(index, node_.child(0));
  }
  if (index > 0) {
    std::swap(node_, sibling_);
    --index;
  }
  node_.SetKey(node_.count(), parent_.item(index));
  node_.items.insert(node_.items.end(), sibling_.items.begin(), sibling_.items.end());
  parent_.Erase(index);
  if (node_.count() > layout.capacity) return Divide(node_.count() / 2, index, sibling_.pointer);
  Write(node_);
  parent_.SetChild(index, node_.pointer);
  freed_.push_back(sibling_.pointer);
}

}  // namespace xbase::btree
