#pragma once

#include "index/btree/editor.h"
#include "index/tag.h"

namespace xbase::btree {

// A tag that is one such tree.
class TreeTag : public Tag {
 public:
  // `file` must outlive the tag.
  TreeTag(CachedFile& file, TagHeader header, const Layout& layout)
      : header_(std::move(header)), tree_(file, layout, "tag " + header_.name) {}

  const TagHeader& header() const override { return header_; }
  const Tree& tree() const { return tree_; }
  void SetStoredDescending(bool descending);

  std::unique_ptr<TagCursor> NewCursor() override;
  void Insert(Bytes key, uint32_t recno) override;
  bool Remove(Bytes key, uint32_t recno) override;
  void Load(const EntrySource& entries, uint32_t highest_recno) override;

  // Gives the tag an empty root, without a look at any that it has.
  void Plant();
  // Throws Error(kUnsupported) if the tag cannot be changed.
  void RequireWritable() const;

 protected:
  virtual void AfterChange() {}

 private:
  TagHeader header_;
  Tree tree_;
  Locator locator_;
  Editor editor_{tree_, locator_};
};

// A file that is one tag. As it stands it is never written to.
class SoleTagFile : public IndexFile {
 public:
  explicit SoleTagFile(CachedFile& file) : file_(file) {}

  // Takes the tag that the file's header describes.
  TreeTag& Adopt(const TagHeader& header, const Layout& layout);

  std::vector<Tag*> tags() override;
  bool HasChangeCounter() const override { return false; }
  bool ChangedOnDisk() override { return true; }
  void MarkChanged() override {}
  bool HasSameTags() override { return true; }
  Tag& AddTag(const TagHeader& header) override;
  void DropTag(Tag& tag) override;
  void Clear() override;
  void CheckStructure(Problems& problems) override;

 protected:
  CachedFile& file() const { return file_; }
  // Null while the file is empty.
  TreeTag* tag() const { return tag_.get(); }

 private:
  CachedFile& file_;
  std::unique_ptr<TreeTag> tag_;
};

// The `size` bytes of a header. Throws Error(kCorrupt) if the file ends before them.
Buffer ReadHeaderBytes(CachedFile& file, uint64_t offset, size_t size);

}  // namespace xbase::btree
