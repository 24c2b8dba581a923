#include "index/btree/tree_tag.h"

#include "index/btree/checker.h"
#include "index/btree/cursor.h"
#include "index/btree/loader.h"

namespace xbase::btree {

void TreeTag::SetStoredDescending(bool descending) {
  header_.stored_descending = descending;
  tree_.set_descending(descending);
}

std::unique_ptr<TagCursor> TreeTag::NewCursor() {
  return std::make_unique<Cursor>(tree_, locator_);
}

void TreeTag::RequireWritable() const {
  if (!header_.unwritable.empty())
    Fail(Code::kUnsupported, tree_.file().path(), " cannot be changed: ", header_.unwritable, ".");
}

void TreeTag::Insert(Bytes key, uint32_t recno) {
  RequireWritable();
  editor_.Insert(key, recno);
  AfterChange();
}

bool TreeTag::Remove(Bytes key, uint32_t recno) {
  RequireWritable();
  if (!editor_.Remove(key, recno)) return false;
  AfterChange();
  return true;
}

void TreeTag::Load(const EntrySource& entries, uint32_t /*highest_recno*/) {
  RequireWritable();
  locator_.Forget();
  LoadTree(tree_, tree_.ListPages(), entries);
  AfterChange();
}

void TreeTag::Plant() {
  locator_.Forget();
  LoadTree(tree_, {}, [] { return Bytes(); });
  AfterChange();
}

TreeTag& SoleTagFile::Adopt(const TagHeader& header, const Layout& layout) {
  tag_ = std::make_unique<TreeTag>(file_, header, layout);
  return *tag_;
}

std::vector<Tag*> SoleTagFile::tags() {
  return tag_ ? std::vector<Tag*>{tag_.get()} : std::vector<Tag*>{};
}

Tag& SoleTagFile::AddTag(const TagHeader& /*header*/) {
  Fail(Code::kUnsupported, file_.path(), ": indexes of this format can be read but not written.");
}

void SoleTagFile::DropTag(Tag& /*tag*/) {
  file_.Truncate(0);
  tag_.reset();
}

void SoleTagFile::Clear() {
  tag_->RequireWritable();
  tag_->tree().CutAt(tag_->tree().layout().header_size);
  tag_->Plant();
}

void SoleTagFile::CheckStructure(Problems& problems) {
  if (tag_) CheckTrees({&tag_->tree()}, problems);
}

Buffer ReadHeaderBytes(CachedFile& file, uint64_t offset, size_t size) {
  Buffer bytes(size);
  if (file.Read(offset, bytes) < size)
    FailHeader(file, Join("the file ends within the header at byte ", offset));
  return bytes;
}

}  // namespace xbase::btree
