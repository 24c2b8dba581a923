#pragma once

#include "index/btree/locator.h"
#include "index/tag.h"

namespace xbase::btree {

class Cursor final : public TagCursor {
 public:
  // `tree` and `locator` must outlive the cursor's use.
  Cursor(const Tree& tree, Locator& locator) : path_(tree), locator_(locator) {}

  bool First() override { return Seek({}, false) != Found::kNothing; }
  bool Last() override;
  bool Next() override { return path_.Next(); }
  bool Previous() override { return path_.Previous(); }
  Found Seek(Bytes prefix, bool after) override;
  Found SeekEntry(Bytes key, uint32_t recno) override;
  bool SeekShare(double share) override;
  bool Revalidate() override { return path_.Revalidate(); }
  Bytes key() override;
  uint32_t recno() override { return path_.recno(); }

 private:
  std::optional<Locator::Neighbours> NeighboursOf(Bytes key, uint32_t recno) const;

  Path path_;
  Locator& locator_;
  std::array<uint8_t, kLongestCodedKey> decoded_{};
};

}  // namespace xbase::btree
