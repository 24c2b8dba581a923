#include "index/cdx/cdx_file.h"

#include "index/cdx/checker.h"
#include "index/cdx/cursor.h"
#include "index/cdx/editor.h"
#include "index/cdx/loader.h"
#include "index/cdx/tag_header.h"

namespace xbase::cdx {
namespace {

constexpr uint64_t kStampOffset = 4;
constexpr size_t kMostTags = 4096;

class CdxTag final : public Tag {
 public:
  CdxTag(CachedFile& file, uint32_t offset, TagHeader header)
      : header_(std::move(header)),
        tree_(file, offset, {header_.key_length, 0},
              header_.name.empty() ? "tag directory" : "tag " + header_.name) {
    header_.ordered_runs = true;
  }

  const TagHeader& header() const override { return header_; }

  const Tree& tree() {
    if (!header_.walkable)
      Fail(Code::kUnsupported, tree_.file().path(), ", ", tree_.label(),
           ": a binary tag has no order to follow.");
    if (!pad_known_) SetPad(InferPad());
    return tree_;
  }
  uint32_t offset() const { return tree_.header_offset(); }

  // Gives the tag an empty root, without a look at any that it has.
  void Plant() {
    LoadTree(
        tree_, {}, [] { return Bytes(); }, 0);
  }

  void SetPad(uint8_t pad) override {
    tree_.set_pad(pad);
    pad_known_ = true;
  }

  std::unique_ptr<TagCursor> NewCursor() override { return std::make_unique<Cursor>(tree()); }
  void Insert(Bytes key, uint32_t recno) override { editor_.Insert(key, recno); }
  bool Remove(Bytes key, uint32_t recno) override { return editor_.Remove(key, recno); }
  bool Replace(Bytes old_key, Bytes new_key, uint32_t recno) override {
    return editor_.Replace(old_key, new_key, recno);
  }
  void Load(const EntrySource& entries, uint32_t highest_recno) override {
    LoadTree(tree(), tree().ListPages(), entries, highest_recno);
  }

 private:
  // For a tag whose expression is not understood. Interior pages hold keys with their padding, so
  // a blank at the end of one that its leaf leaves out gives it away. Otherwise zeros keep the
  // order.
  uint8_t InferPad() const {
    Node node;
    Node child;
    for (const uint64_t offset : tree_.ListPages()) {
      tree_.Read(static_cast<uint32_t>(offset), node);
      for (size_t i = 0; !node.leaf && i < node.size(); ++i) {
        tree_.Read(node.child(i), child);
        const size_t last = header_.key_length - 1;
        if (child.leaf && child.size() > 0 && child.entry(child.size() - 1)[last] == 0)
          return node.entry(i)[last];
      }
    }
    return 0;
  }

  TagHeader header_;
  Tree tree_;
  Editor editor_{tree_};
  bool pad_known_ = false;
};

// Adds a header and an empty root at the end of the file.
std::unique_ptr<CdxTag> AppendTree(CachedFile& file, const TagHeader& header, Role role) {
  const Buffer bytes = EncodeTagHeader(file, header, role);
  const Tree whole(file, 0, {}, "");
  auto tag = std::make_unique<CdxTag>(file, whole.ToPointer(whole.End()), header);
  file.Write(tag->offset(), bytes);
  tag->SetPad(' ');
  tag->Plant();
  return tag;
}

class CdxFile final : public IndexFile {
 public:
  explicit CdxFile(CachedFile& file) : file_(file) {}

  void Read(const std::string& sole_name) {
    if (ReadFirstRole(file_) == Role::kSole) return ReadTag(0, sole_name);
    directory_ = std::make_unique<CdxTag>(file_, 0, ReadTagHeader(file_, 0, ""));
    directory_->SetPad(' ');
    for (const auto& [offset, name] : ListDirectory()) ReadTag(offset, name);
  }

  void StartDirectory() {
    TagHeader header;
    header.key_length = kNameLength;
    directory_ = AppendTree(file_, header, Role::kDirectory);
  }

  std::vector<Tag*> tags() override { return PointersTo<Tag>(tags_); }

  bool HasChangeCounter() const override { return true; }

  bool ChangedOnDisk() override {
    const auto before = stamp_;
    stamp_.emplace();
    file_.raw().Read(kStampOffset, *stamp_);
    return stamp_ != before;
  }

  void MarkChanged() override {
    Stamp stamp{};
    file_.Read(kStampOffset, stamp);
    StoreBe(&stamp[4], LoadBe<uint32_t>(&stamp[4]) + 1);
    file_.Write(kStampOffset, stamp);
    stamp_ = stamp;
  }

  bool HasSameTags() override {
    if (!directory_) return true;
    const Directory listed = ListDirectory();
    return std::equal(listed.begin(), listed.end(), tags_.begin(), tags_.end(),
                      [](const auto& entry, const auto& tag) {
                        return entry.first == tag->offset() && entry.second == tag->header().name;
                      });
  }

  Tag& AddTag(const TagHeader& header) override {
    if (!directory_ && !tags_.empty())
      Fail(Code::kLimit, file_.path(), ": an IDX file holds one tag. Use a CDX file.");
    if (tags_.size() == kMostTags)
      Fail(Code::kLimit, file_.path(), ": a CDX file holds at most ", kMostTags, " tags.");
    if (directory_) RequireWritable();
    auto tag = AppendTree(file_, header, directory_ ? Role::kMember : Role::kSole);
    if (directory_) directory_->Insert(DirectoryKey(header.name), tag->offset());
    return *tags_.emplace_back(std::move(tag));
  }

  void DropTag(Tag& tag) override {
    if (!directory_) {
      file_.Truncate(0);
      return tags_.clear();
    }
    RequireWritable();
    const auto place = std::find_if(tags_.begin(), tags_.end(),
                                    [&](const auto& own) { return own.get() == &tag; });
    const uint32_t offset = (*place)->offset();
    const Tree& directory = directory_->tree();
    if (!directory_->Remove(DirectoryKey(tag.header().name), offset))
      directory.FailAt(0, "it does not list tag ", tag.header().name);
    // The pages of a damaged tree may belong to others, so they are left for a reindex to reclaim.
    std::vector<uint64_t> pages;
    if (tag.header().walkable) Problems().Catching([&] { pages = (*place)->tree().ListPages(); });
    pages.insert(pages.end(), {offset, offset + kPageSize});
    for (const uint64_t page : pages) directory.Free(static_cast<uint32_t>(page));
    tags_.erase(place);
  }

  void Clear() override {
    std::vector<uint64_t> kept;
    if (directory_) kept = directory_->tree().ListPages();
    kept.insert(kept.end(), {0, kPageSize});
    for (const auto& tag : tags_) {
      if (const std::string& reason = tag->header().unwritable; !reason.empty())
        Fail(Code::kUnsupported, file_.path(), " cannot be changed: ", reason, ".");
      kept.insert(kept.end(), {tag->offset(), tag->offset() + kPageSize});
    }
    std::sort(kept.begin(), kept.end());
    const Tree pages(file_, 0, {}, "free pages");
    pages.WriteLink(kStampOffset, 0);
    file_.Truncate(kept.back() + kPageSize);
    for (uint64_t offset = kept.back(); offset > 0; offset -= kPageSize) {
      if (!std::binary_search(kept.begin(), kept.end(), offset))
        pages.Free(static_cast<uint32_t>(offset));
    }
    for (const auto& tag : tags_) tag->Plant();
  }

  void CheckStructure(Problems& problems) override {
    std::vector<const Tree*> trees;
    if (directory_) trees.push_back(&directory_->tree());
    for (const auto& tag : tags_) {
      if (tag->header().walkable) problems.Catching([&] { trees.push_back(&tag->tree()); });
    }
    CheckTrees(trees, problems);
  }

 private:
  using Stamp = std::array<uint8_t, 8>;  // The head of the free list, and the change counter.
  using Directory = std::vector<std::pair<uint32_t, std::string>>;

  void RequireWritable() const {
    if (const std::string reason = ReadFileRestriction(file_); !reason.empty())
      Fail(Code::kUnsupported, file_.path(), ": ", reason, ".");
  }

  Buffer DirectoryKey(const std::string& name) const {
    Buffer key(directory_->header().key_length);
    CopyPadded(key, AsBytes(name), ' ');
    return key;
  }

  // Header offsets and names, in the order of the offsets.
  Directory ListDirectory() const {
    Directory listed;
    Cursor cursor(directory_->tree());
    for (bool more = cursor.First(); more; more = cursor.Next()) {
      if (cursor.recno() < kHeaderSize || listed.size() == kMostTags)
        directory_->tree().FailAt(0, "it lists tags that cannot be there");
      listed.emplace_back(cursor.recno(), AsText(TrimRight(AsBytes(UpToNul(cursor.key())), ' ')));
    }
    std::sort(listed.begin(), listed.end());
    return listed;
  }

  void ReadTag(uint32_t offset, const std::string& name) {
    TagHeader header = ReadTagHeader(file_, offset, name);
    if (header.unwritable.empty()) header.unwritable = ReadFileRestriction(file_);
    tags_.push_back(std::make_unique<CdxTag>(file_, offset, std::move(header)));
  }

  CachedFile& file_;
  std::unique_ptr<CdxTag> directory_;  // Null in an .idx.
  std::vector<std::unique_ptr<CdxTag>> tags_;
  std::optional<Stamp> stamp_;
};

}  // namespace

std::unique_ptr<IndexFile> Open(CachedFile& file, const std::string& name) {
  auto index = std::make_unique<CdxFile>(file);
  try {
    index->Read(name);
  } catch (const Error& error) {
    // Pages of another size look like damage.
    const std::string reason = error.code() == Code::kCorrupt ? ReadFileRestriction(file) : "";
    if (reason.empty()) throw;
    Fail(Code::kUnsupported, file.path(), ": ", reason, ", which cannot be read.");
  }
  return index;
}

std::unique_ptr<IndexFile> Create(CachedFile& file, bool compound) {
  auto index = std::make_unique<CdxFile>(file);
  if (compound) index->StartDirectory();
  return index;
}

}  // namespace xbase::cdx
