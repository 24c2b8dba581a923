#include "index/btree/checker.h"

#include <optional>

#include "index/check_trees.h"

namespace xbase::btree {
namespace {

// Pages of every format start at multiples of this.
constexpr uint64_t kSector = 512;

class Checker {
 public:
  Checker(const Tree& first, Problems& problems)
      : problems_(problems), used_(first.file().Size() / kSector) {}

  void CheckTree(const Tree& tree) {
    // An MDX tag's header is a block like any other.
    if (tree.layout().kind == PageKind::kMdx) Claim(tree, tree.ToPointer(tree.layout().root_at));
    leaf_depth_.reset();
    last_key_.clear();
    Visit(tree, tree.Root(), 0);
  }

  void CheckFreeList(const Tree& tree) {
    for (uint32_t pointer = tree.NextFree(0); pointer != 0; pointer = tree.NextFree(pointer))
      Claim(tree, pointer);
    if (tree.layout().end_at != 0 && tree.OffsetOf(tree.ReadLink(tree.layout().end_at)) < end_)
      problems_.Add("the header says that the file ends before its last page does");
    tree.End();
  }

 private:
  template <typename... Parts>
  void Report(const Tree& tree, const Page& page, const Parts&... parts) {
    problems_.Add("page at byte ", tree.OffsetOf(page.pointer()), ": ", parts...);
  }

  void Claim(const Tree& tree, uint32_t pointer) {
    const uint64_t end = tree.OffsetOf(pointer) + tree.layout().page_size;
    if (end / kSector > used_.size()) tree.FailAt(pointer, "it lies past the end of the file");
    for (uint64_t sector = tree.OffsetOf(pointer) / kSector; sector < end / kSector; ++sector) {
      if (used_[sector]) tree.FailAt(pointer, "it is used twice");
      used_[sector] = true;
    }
    end_ = std::max(end_, end);
  }

  void Visit(const Tree& tree, uint32_t pointer, size_t depth) {
    if (depth == kDeepestTree) tree.FailAt(pointer, "the tree is too deep");
    const Layout& layout = tree.layout();
    Buffer copy;
    const Page page = tree.Peek(pointer).CopyTo(copy);
    Claim(tree, pointer);
    if (layout.has_interior_entries()) CheckNtxPage(tree, page, depth);
    if (page.leaf()) {
      if (page.count() == 0) return;
      last_key_.resize(layout.key_length);
      return DecodeKey(layout, page.stored_key(page.count() - 1), last_key_.data());
    }
    for (size_t index = 0; index <= page.count(); ++index) {
      Visit(tree, page.child(index), depth + 1);
      if (layout.has_interior_entries() || index == page.count() || last_key_.empty()) continue;
      if (page.Compare(index, last_key_) != 0)
        Report(tree, page, "its key ", index + 1, " is not the last key below it");
    }
  }

  void CheckNtxPage(const Tree& tree, const Page& page, size_t depth) {
    const Layout& layout = tree.layout();
    if (depth > 0 && page.count() < layout.least())
      Report(tree, page, "it has ", page.count(), " keys, but must have ", layout.least());
    std::vector<size_t> offsets;
    for (size_t index = 0; index <= layout.capacity; ++index)
      offsets.push_back(page.item(index) - page.bytes());
    std::sort(offsets.begin(), offsets.end());
    const auto overlap = [&](size_t a, size_t b) { return a + layout.stride > b; };
    if (offsets[0] < layout.items_at ||
        std::adjacent_find(offsets.begin(), offsets.end(), overlap) != offsets.end()) {
      Report(tree, page, "the places of its keys overlap");
    }
    if (!page.leaf()) return;
    if (leaf_depth_.value_or(depth) != depth)
      Report(tree, page, "it is a leaf at another depth than the rest");
    leaf_depth_ = depth;
    for (size_t index = 1; index <= page.count(); ++index) {
      if (page.child(index) != 0) return Report(tree, page, "it is a leaf but has a child");
    }
  }

  Problems& problems_;
  std::vector<bool> used_;  // By sector.
  uint64_t end_ = 0;        // Of the last page claimed.
  std::optional<size_t> leaf_depth_;
  Buffer last_key_;
};

}  // namespace

void CheckTrees(const std::vector<const Tree*>& trees, Problems& problems) {
  CheckEachTree<Checker>(trees, problems);
}

}  // namespace xbase::btree
