#pragma once

#include "base/error.h"
#include "cache/cached_file.h"
#include "index/cdx/page.h"

namespace xbase::cdx {

constexpr size_t kHeaderSize = 1024;
// No sound tree is nearly this deep, so a longer path is a cycle.
constexpr size_t kDeepestTree = 256;

// A page in a form that is easy to change. Entries are laid out as in an interior page.
class Node {
 public:
  uint32_t offset = kNoPage;
  uint32_t left = kNoPage;
  uint32_t right = kNoPage;
  bool leaf = true;
  bool root = false;

  // Makes room for `count` entries of `shape`, with the slack that LeafReader::Unpack needs.
  void Resize(KeyShape shape, size_t count);

  size_t size() const { return count_; }
  uint8_t* entry(size_t index) { return bytes_.data() + index * stride_; }
  const uint8_t* entry(size_t index) const { return bytes_.data() + index * stride_; }
  uint32_t recno(size_t index) const { return LoadBe<uint32_t>(entry(index + 1) - 8); }
  uint32_t child(size_t index) const { return LoadBe<uint32_t>(entry(index + 1) - 4); }

  // `key` is followed by its big-endian record number, and does not lie in this node.
  void Set(size_t index, const uint8_t* key, uint32_t child);
  void Insert(size_t index, const uint8_t* key, uint32_t child);
  void Erase(size_t index);

 private:
  Buffer bytes_;
  size_t stride_ = 0;
  size_t count_ = 0;
};

// The first of `count` entries, `stride` apart, that is not below `target` when cut to its length,
// or with `after` is above it.
size_t SearchEntries(const uint8_t* entries, size_t count, size_t stride, Bytes target, bool after);

// The pages of one B+tree, read with every offset and count checked. The trees of a file share one
// list of free pages, whose head is in the file's first header.
class Tree {
 public:
  // `file` must outlive the tree. `label` names it in errors.
  Tree(CachedFile& file, uint32_t header_offset, KeyShape shape, std::string label)
      : file_(file), header_offset_(header_offset), shape_(shape), label_(std::move(label)) {}

  CachedFile& file() const { return file_; }
  uint32_t header_offset() const { return header_offset_; }
  const std::string& label() const { return label_; }
  void set_label(std::string label) { label_ = std::move(label); }
  KeyShape shape() const { return shape_; }
  void set_pad(uint8_t pad) { shape_.pad = pad; }

  uint32_t Root() const { return ReadLink(header_offset_); }
  void SetRoot(uint32_t offset) const { WriteLink(header_offset_, offset); }

  // The page's bytes, which last as those of CachedFile::Peek do. Its counts fit within it.
  const uint8_t* Peek(uint32_t offset) const;
  // Has the processor start to fetch the page, if it is cached.
  void Expect(uint32_t offset) const;
  void Read(uint32_t offset, Node& node) const;
  void Unpack(uint32_t offset, const uint8_t* page, Node& node) const;
  // Every page of the tree.
  std::vector<uint64_t> ListPages() const;

  uint32_t Allocate() const;
  void Free(uint32_t offset) const;
  // The page after `offset` on the free list, or the first for 0. 0 at the end.
  uint32_t NextFree(uint32_t offset) const;
  // Where the file's next new page goes.
  uint64_t End() const;
  // Throws Error(kLimit) if a page pointer cannot hold `offset`.
  uint32_t ToPointer(uint64_t offset) const;

  void WriteLink(uint64_t at, uint32_t offset) const;

  template <typename... Parts>
  [[noreturn]] void FailAt(uint64_t offset, const Parts&... parts) const {
    Fail(Code::kCorrupt, file_.path(), ", ", label_, ", page at byte ", offset, ": ", parts...,
         ". Reindex the table to repair it.");
  }

 private:
  uint32_t ReadLink(uint64_t at) const;

  CachedFile& file_;
  uint32_t header_offset_;
  KeyShape shape_;
  std::string label_;
};

}  // namespace xbase::cdx
