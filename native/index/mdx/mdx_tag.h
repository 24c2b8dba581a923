#pragma once

#include "index/btree/tree_tag.h"

// A tag of an .mdx. Its header is one block:
//
//   0 u32 root     8 options     9 key type     12 u16 key length     14 u16 most keys in a block
//   16 u16 1 for dates     18 u16 item size     20 change counter     23 unique
//   24 key expression     245 has a filter     246 has keys     248, 252 u32 first and last leaf
//   762 filter
namespace xbase::mdx {

// Pointers count pages of this size. A block is one or more of them.
constexpr uint32_t kUnit = 512;
constexpr uint32_t kFileHeaderSize = 2048;

// What the file's header says of all its tags.
struct FileFacts {
  uint32_t block_size = 0;
  uint8_t language = 0;
  std::string unwritable;
};

// The layout that all trees of the file share.
btree::Layout CommonLayout(const FileFacts& facts);

// The block for a new tag, with no root. Throws Error(kLimit) or Error(kUnsupported) if `header`
// does not fit.
Buffer EncodeTagHeader(const CachedFile& file, const TagHeader& header, const FileFacts& facts);

class MdxTag final : public btree::TreeTag {
 public:
  using TreeTag::TreeTag;

  static std::unique_ptr<MdxTag> Read(CachedFile& file, uint32_t page, const std::string& name,
                                      const FileFacts& facts);

  // Where its header is.
  uint32_t page() const { return tree().ToPointer(tree().layout().root_at); }
  // Moves the change counter on, if the tag was changed since the last call.
  void MarkChanged();

 private:
  void AfterChange() override;

  bool changed_ = false;
  bool names_leaves_ = false;  // Its header had a first or last leaf when it was read.
};

}  // namespace xbase::mdx
