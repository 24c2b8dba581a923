#pragma once

#include "index/cdx/tree.h"
#include "index/tag.h"

namespace xbase::cdx {

// Keeps a copy of one leaf, and unpacks its keys only when one is asked for.
class Cursor final : public TagCursor {
 public:
  // `tree` must outlive the cursor's use.
  explicit Cursor(const Tree& tree) : tree_(tree) {}

  bool First() override;
  bool Last() override;
  bool Next() override;
  bool Previous() override;
  Found Seek(Bytes prefix, bool after) override;
  Found SeekEntry(Bytes key, uint32_t recno) override;
  bool SeekShare(double share) override;
  Bytes key() override;
  uint32_t recno() override { return leaf_.RecnoAt(index_); }

 private:
  // Goes down to a leaf, by the entries that `choose(page)` names.
  template <typename Choose>
  void DescendBy(Choose choose);
  // Goes down to the leaf where `target` belongs, or to the last one.
  void Descend(Bytes target, bool after);
  void Enter(uint32_t offset, const uint8_t* page);
  // Moves to the nearest leaf with an entry on that side.
  bool StepToSibling(bool forward);
  const Node& Unpacked();

  const Tree& tree_;
  Page page_{};
  LeafReader leaf_;
  Node node_;
  bool unpacked_ = false;
  uint32_t offset_ = kNoPage;
  size_t index_ = 0;
  int64_t drift_ = 0;  // Leaves moved to the right since the last descent.
};

}  // namespace xbase::cdx
