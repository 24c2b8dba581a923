#pragma once

#include "index/cdx/tree.h"

namespace xbase::cdx {

// Inserts and removes single entries. It keeps these rules, which FoxPro's readers rely on:
//  1. Entries ascend by key, then record number.
//  2. An interior entry equals the last entry below its child.
//  3. Every level is linked in both directions.
//  4. Only the root may be empty.
// A new page is written before any page points to it, because CodeBase reads without a lock.
class Editor {
 public:
  // `tree` must outlive the editor.
  explicit Editor(const Tree& tree) : tree_(tree) {}

  void Insert(Bytes key, uint32_t recno);
  bool Remove(Bytes key, uint32_t recno);
  bool Replace(Bytes old_key, Bytes new_key, uint32_t recno);

 private:
  // An interior page on the way down, and which of its entries was followed.
  struct Step {
    uint32_t offset;
    size_t index;
  };
  // Some consecutive entries of `node_`, and the page that they go to.
  struct Piece {
    size_t begin;
    size_t end;
    uint32_t offset = kNoPage;
  };

  // Goes down to the leaf where the entry belongs, and returns its offset. It stops after `levels`
  // steps, and then has not read the page that it comes to.
  uint32_t Descend(Bytes key, uint32_t recno, size_t levels = SIZE_MAX);
  // False, with nothing changed, unless the page at `offset` is a leaf that `splice` can change.
  template <typename Splice>
  bool TrySplice(Splice splice, uint32_t offset, Bytes key, uint32_t recno);
  // Loads that leaf into `node_`. Returns the entry's place there.
  size_t Find(uint32_t offset);
  bool IsTarget(size_t index) const;

  // Writes `node_`, which was changed at `index`, and mends the pages above it.
  void Store(size_t index);
  // Each of these changes `parent_` to match, and returns the index of the change in it.
  size_t Unlink();
  size_t Split(size_t index);
  bool ShiftToNeighbour();
  void StoreRoot();

  void LoadParent();
  void Relink(uint32_t neighbour, size_t side, uint32_t target) const;
  bool ParentIsCurrent() const;
  void Divide(size_t begin, size_t end);
  bool Pack(const Node& node, const Piece& piece, uint32_t left, uint32_t right);
  void WriteWhole(const Node& node);

  const Tree& tree_;
  std::vector<Step> path_;
  size_t height_ = 0;  // How many steps down a leaf was last found.
  Buffer target_;
  Node node_;
  Node parent_;
  Node neighbour_;
  std::vector<Piece> pieces_;
  Page page_{};
};

}  // namespace xbase::cdx
