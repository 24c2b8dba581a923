#include "index/cdx/loader.h"

#include <deque>

#include "index/page_writer.h"

namespace xbase::cdx {
namespace {

class Loader {
 public:
  Loader(const Tree& tree, std::vector<uint64_t> old_pages, uint32_t highest_recno)
      : tree_(tree),
        shape_(tree.shape()),
        pages_(tree.file(), kPageSize, std::move(old_pages), tree.End()),
        leaf_(shape_, highest_recno),
        last_(shape_.length + 4),
        leaf_offset_(Allocate()) {}

  void Add(Bytes batch) {
    const size_t spare = kPageSize - pages_.ShareToFill(kPageSize);
    const uint8_t* previous = last_.data();
    for (const uint8_t* entry = batch.data(); entry < batch.data() + batch.size();
         entry += last_.size()) {
      const auto recno = LoadBe<uint32_t>(entry + shape_.length);
      if (leaf_.room() < spare || !leaf_.Add(entry, recno, previous)) {
        CloseLeaf(previous, Allocate());
        leaf_.Add(entry, recno, nullptr);
      }
      previous = entry;
    }
    CopyBytes(last_.data(), batch.last(last_.size()));
  }

  void Finish() {
    uint32_t root = leaf_offset_;
    CloseLeaf(last_.data(), kNoPage);
    for (size_t height = 0; height < levels_.size(); ++height) {
      root = levels_[height].offset;
      CloseInterior(height, kNoPage);
    }
    const std::vector<uint64_t> unused = pages_.Finish();
    tree_.SetRoot(root);
    for (const uint64_t offset : unused) tree_.Free(static_cast<uint32_t>(offset));
  }

 private:
  // The interior page that is being filled at one height.
  struct Level {
    uint32_t offset;
    uint32_t left = kNoPage;
    size_t count = 0;
    Page page{};
  };

  uint32_t Allocate() {
    has_free_pages_ = has_free_pages_ && tree_.NextFree(0) != 0;
    return has_free_pages_ ? tree_.Allocate() : tree_.ToPointer(pages_.Allocate());
  }

  // A page with no neighbour on either side is the root.
  void CloseLeaf(const uint8_t* last_entry, uint32_t right) {
    const bool root = leaf_left_ == kNoPage && right == kNoPage;
    pages_.Write(leaf_offset_, leaf_.Finish(root, leaf_left_, right));
    if (!root) AddChild(0, last_entry, leaf_offset_);
    leaf_left_ = leaf_offset_;
    leaf_offset_ = right;
    leaf_.Reset();
  }

  void CloseInterior(size_t height, uint32_t right) {
    Level& level = levels_[height];
    const bool root = level.left == kNoPage && right == kNoPage;
    WritePageHeader(level.page.data(), root ? kRootFlag : 0, level.count, level.left, right);
    pages_.Write(level.offset, level.page);
    if (!root)
      AddChild(height + 1, &level.page[kInteriorStart + (level.count - 1) * shape_.stride()],
               level.offset);
    level = {right, level.offset};
  }

  void AddChild(size_t height, const uint8_t* last_entry, uint32_t child) {
    if (height == levels_.size()) levels_.push_back({Allocate()});
    Level& level = levels_[height];
    if (level.count >= pages_.ShareToFill(shape_.fan_out())) CloseInterior(height, Allocate());
    StoreBe(CopyBytes(&level.page[kInteriorStart + level.count++ * shape_.stride()],
                      {last_entry, last_.size()}),
            child);
  }

  const Tree& tree_;
  KeyShape shape_;
  PageWriter pages_;
  bool has_free_pages_ = true;
  LeafWriter leaf_;
  Buffer last_;  // The last entry of the batch before.
  uint32_t leaf_offset_;
  uint32_t leaf_left_ = kNoPage;
  std::deque<Level> levels_;  // A deque, because a level is in use while the next is added.
};

}  // namespace

void LoadTree(const Tree& tree, std::vector<uint64_t> old_pages, const EntrySource& entries,
              uint32_t highest_recno) {
  Loader loader(tree, std::move(old_pages), highest_recno);
  for (Bytes batch = entries(); !batch.empty(); batch = entries()) loader.Add(batch);
  loader.Finish();
}

}  // namespace xbase::cdx
