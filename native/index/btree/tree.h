#pragma once

#include <array>

#include "base/error.h"
#include "cache/cached_file.h"
#include "index/btree/layout.h"

namespace xbase::btree {

// No sound tree is nearly this deep, so a longer path is a cycle.
constexpr size_t kDeepestTree = 64;

class Page;

// The pages of one tree, read with every pointer and count checked. The trees of a file share its
// list of free pages.
class Tree {
 public:
  // `file` must outlive the tree. `label` names it in errors.
  Tree(CachedFile& file, const Layout& layout, std::string label)
      : file_(file), layout_(layout), label_(std::move(label)) {}

  CachedFile& file() const { return file_; }
  const Layout& layout() const { return layout_; }
  const std::string& label() const { return label_; }
  void set_label(std::string label) { label_ = std::move(label); }
  void set_descending(bool descending) { layout_.descending = descending; }

  uint32_t Root() const { return ReadLink(layout_.root_at); }
  void SetRoot(uint32_t pointer) const { WriteLink(layout_.root_at, pointer); }

  // The page's bytes last as those of CachedFile::Peek do.
  Page Peek(uint32_t pointer) const;
  // The offset of every page of the tree.
  std::vector<uint64_t> ListPages() const;

  // Lays out a page of `count` keys. `items` goes on with the last child, unless it is a leaf.
  void Format(const uint8_t* items, size_t count, bool leaf, Buffer& page) const;

  // The caller writes the page before it asks for another.
  uint32_t Allocate() const;
  void Free(uint32_t pointer) const;
  // The page after `pointer` on the free list, or the first for 0. 0 at the end.
  uint32_t NextFree(uint32_t pointer) const;
  // Where the file's next new page goes, in bytes.
  uint64_t End() const;
  void SetEnd(uint64_t offset) const;
  // Ends the file at `offset`, with no free pages.
  void CutAt(uint64_t offset) const;

  // The record of the last entry below a page, or 0 if that leaf is empty. With `guess` it may be
  // what was found some time ago, which saves reading the way down.
  uint32_t LastRecnoBelow(uint32_t pointer, bool guess) const;

  uint64_t OffsetOf(uint32_t pointer) const { return uint64_t{pointer} * layout_.unit; }
  // Throws Error(kLimit) if a pointer cannot reach `offset`.
  uint32_t ToPointer(uint64_t offset) const;
  uint32_t ReadLink(uint64_t at) const;

  template <typename... Parts>
  [[noreturn]] void FailAt(uint32_t pointer, const Parts&... parts) const {
    Fail(Code::kCorrupt, file_.path(), ", ", label_, ", page at byte ", OffsetOf(pointer), ": ",
         parts..., ". Reindex the table to repair it.");
  }

 private:
  struct Guess {
    uint32_t pointer = 0;
    uint32_t recno = 0;
  };

  const uint8_t* PeekBytes(uint32_t pointer) const;
  void WriteLink(uint64_t at, uint32_t pointer) const;

  CachedFile& file_;
  Layout layout_;
  std::string label_;
  mutable std::vector<Guess> guesses_;  // A later one may overwrite another page's.
};

// Reads a page in place.
class Page {
 public:
  Page() = default;
  // Throws Error(kCorrupt) unless the page has room for the keys that it claims.
  Page(const Tree& tree, uint32_t pointer, const uint8_t* bytes);

  // The same page, read from a copy that is put in `storage`.
  Page CopyTo(Buffer& storage) const;

  uint32_t pointer() const { return pointer_; }
  const uint8_t* bytes() const { return bytes_; }
  bool leaf() const { return leaf_; }
  size_t count() const { return count_; }

  // Item count() has only a child, and only in an interior page.
  const uint8_t* item(size_t index) const {
    const Layout& layout = tree_->layout();
    if (layout.kind != PageKind::kNtx) return bytes_ + layout.items_at + index * layout.stride;
    const size_t offset = LoadLe<uint16_t>(bytes_ + 2 + 2 * index);
    if (offset + (index < count_ ? layout.stride : 4) > layout.page_size) FailKeys();
    return bytes_ + offset;
  }
  uint32_t child(size_t index) const { return Number(item(index) + tree_->layout().child_at); }
  uint32_t recno(size_t index) const { return Number(item(index) + tree_->layout().recno_at); }
  const uint8_t* stored_key(size_t index) const { return item(index) + tree_->layout().key_at; }

  // Negative if the key, cut to the length of `prefix`, belongs to the left of it.
  int Compare(size_t index, Bytes prefix) const {
    const Layout& layout = tree_->layout();
    const uint8_t* key = stored_key(index);
    std::array<uint8_t, kLongestCodedKey> decoded{};
    if (layout.code != KeyCode::kPlain) {
      DecodeKey(layout, key, decoded.data());
      key = decoded.data();
    }
    const int order = CompareBytes(key, prefix.data(), prefix.size());
    return layout.descending ? -order : order;
  }
  // The first key from `low` on that is not to the left of `prefix`, or with `after` is to its
  // right.
  size_t Search(Bytes prefix, bool after, size_t low = 0) const;

 private:
  [[noreturn]] void FailKeys() const;
  uint32_t Number(const uint8_t* at) const {
    return tree_->layout().kind == PageKind::kIdx ? LoadBe<uint32_t>(at) : LoadLe<uint32_t>(at);
  }

  const Tree* tree_ = nullptr;
  const uint8_t* bytes_ = nullptr;
  uint32_t pointer_ = 0;
  size_t count_ = 0;
  bool leaf_ = true;
};

}  // namespace xbase::btree
