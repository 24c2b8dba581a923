#include "index/cdx/checker.h"

#include "index/check_trees.h"

namespace xbase::cdx {
namespace {

class Checker {
 public:
  Checker(const Tree& first, Problems& problems)
      : problems_(problems), used_(first.End() / kPageSize + 2) {}

  void CheckTree(const Tree& tree) {
    Claim(tree, tree.header_offset());
    Claim(tree, tree.header_offset() + kPageSize);
    levels_.clear();
    leaf_depth_.reset();
    Visit(tree, tree.Root(), 0, nullptr);
    for (const Level& level : levels_) {
      if (level.right != kNoPage)
        Report(level.offset, "it is the last of its level but has a right neighbour");
    }
  }

  void CheckFreeList(const Tree& tree) {
    for (uint32_t offset = tree.NextFree(0); offset != 0; offset = tree.NextFree(offset))
      Claim(tree, offset);
  }

 private:
  // The page seen last at one depth.
  struct Level {
    uint32_t offset = kNoPage;
    uint32_t right = kNoPage;
  };

  template <typename... Parts>
  void Report(uint32_t offset, const Parts&... parts) {
    problems_.Add("page at byte ", offset, ": ", parts...);
  }

  void Claim(const Tree& tree, uint64_t offset) {
    if (offset / kPageSize >= used_.size()) tree.FailAt(offset, "it lies past the end of the file");
    if (used_[offset / kPageSize]) tree.FailAt(offset, "it is used twice");
    used_[offset / kPageSize] = true;
  }

  // `summary` is the parent's entry for this page.
  void Visit(const Tree& tree, uint32_t offset, size_t depth, const uint8_t* summary) {
    if (depth == kDeepestTree) tree.FailAt(offset, "the tree is too deep");
    Node node;
    tree.Read(offset, node);
    Claim(tree, offset);
    CheckLinks(node, depth);
    if (node.root != (depth == 0))
      Report(offset, node.root ? "it is marked as the root but is not"
                               : "it is the root but is not marked so");
    if (summary != nullptr && node.size() == 0) {
      Report(offset, "it is empty but is not the root");
    } else if (summary != nullptr &&
               CompareBytes(summary, node.entry(node.size() - 1), tree.shape().length + 4) != 0) {
      Report(offset, "its last key is not the one that its parent gives");
    }
    if (node.leaf) return CheckLeaf(tree, node, depth);
    for (size_t index = 0; index < node.size(); ++index)
      Visit(tree, node.child(index), depth + 1, node.entry(index));
  }

  void CheckLinks(const Node& node, size_t depth) {
    if (depth == levels_.size()) levels_.emplace_back();
    Level& before = levels_[depth];
    if (node.left != before.offset) Report(node.offset, "its link to the left is wrong");
    if (before.offset != kNoPage && before.right != node.offset)
      Report(before.offset, "its link to the right is wrong");
    before = {node.offset, node.right};
  }

  void CheckLeaf(const Tree& tree, Node& node, size_t depth) {
    if (leaf_depth_.value_or(depth) != depth)
      Report(node.offset, "it is a leaf at another depth than the rest");
    leaf_depth_ = depth;
    if (node.size() == 0) return;
    const uint8_t* page = tree.Peek(node.offset);
    const int free = LeafReader(page).Unpack(tree.shape(), node.entry(0));
    const int claimed = LoadLe<uint16_t>(page + 12);
    if (claimed != free) Report(node.offset, "it claims ", claimed, " free bytes but has ", free);
  }

  Problems& problems_;
  std::vector<bool> used_;  // By page.
  std::vector<Level> levels_;
  std::optional<size_t> leaf_depth_;
};

}  // namespace

void CheckTrees(const std::vector<const Tree*>& trees, Problems& problems) {
  CheckEachTree<Checker>(trees, problems);
}

}  // namespace xbase::cdx
