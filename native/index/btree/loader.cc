#include "index/btree/loader.h"

#include <deque>

#include "index/page_writer.h"

namespace xbase::btree {
namespace {

class Loader {
 public:
  Loader(const Tree& tree, std::vector<uint64_t> old_pages)
      : tree_(tree),
        layout_(tree.layout()),
        pages_(tree.file(), layout_.page_size, std::move(old_pages), tree.End()),
        has_free_pages_(tree.NextFree(0) != 0) {
    AddLevel();
  }

  void Add(Bytes batch) {
    const size_t length = layout_.key_length;
    for (const uint8_t* entry = batch.data(); entry < batch.data() + batch.size();
         entry += length + 4) {
      const auto recno = LoadBe<uint32_t>(entry + length);
      if (!layout_.reversed_runs) {
        AddEntry(entry, recno);
        continue;
      }
      if (!run_.empty() && CompareBytes(entry, run_key_.data(), length) != 0) AddRun();
      if (run_.empty()) run_key_.assign(entry, entry + length);
      run_.push_back(recno);
    }
  }

  void Finish() {
    AddRun();
    uint32_t last = 0;
    for (size_t height = 0; height < levels_.size(); ++height) {
      // The last two pages share what is left, so that neither is too empty.
      if (levels_[height].count > layout_.capacity)
        ClosePage(height, (levels_[height].count - 1) / 2);
      Level& level = levels_[height];
      StoreLe(&level.items[level.count * layout_.stride], last);
      last = WritePage(height, level.count);
    }
    const std::vector<uint64_t> unused = pages_.Finish();
    tree_.SetEnd(pages_.end());
    tree_.SetRoot(last);
    for (const uint64_t offset : unused) tree_.Free(tree_.ToPointer(offset));
  }

 private:
  // The items at one height that are in no page yet.
  struct Level {
    Buffer items;
    size_t count = 0;
  };

  void AddLevel() {
    levels_.push_back({Buffer((2 * size_t{layout_.capacity} + 2) * layout_.stride)});
  }

  void AddRun() {
    for (; !run_.empty(); run_.pop_back()) AddEntry(run_key_.data(), run_.back());
  }

  void AddEntry(const uint8_t* key, uint32_t recno) {
    uint8_t* item = AddItem(0);
    StoreLe(item + layout_.recno_at, recno);
    EncodeKey(layout_, key, item + layout_.key_at);
  }

  // A page is closed only when enough items follow it to make another.
  uint8_t* AddItem(size_t height) {
    if (height == levels_.size()) AddLevel();
    Level& level = levels_[height];
    if (level.count > layout_.capacity + layout_.least())
      ClosePage(height, pages_.ShareToFill(layout_.capacity) - (Repeats(height) ? 1 : 0));
    return &level.items[level.count++ * layout_.stride];
  }

  // Whether a page's last key is repeated above it. Otherwise the key after the page moves up.
  bool Repeats(size_t height) const { return height == 0 && !layout_.has_interior_entries(); }

  // Makes a page of the items before `middle`, which goes to the level above.
  void ClosePage(size_t height, size_t middle) {
    Level& level = levels_[height];
    const size_t stride = layout_.stride;
    const uint32_t pointer = WritePage(height, middle + (Repeats(height) ? 1 : 0));
    uint8_t* above = AddItem(height + 1);
    std::memcpy(above, &level.items[middle * stride], stride);
    StoreLe(above, pointer);
    level.count -= middle + 1;
    std::memmove(level.items.data(), &level.items[(middle + 1) * stride], level.count * stride);
  }

  uint32_t WritePage(size_t height, size_t count) {
    has_free_pages_ = has_free_pages_ && tree_.NextFree(0) != 0;
    const uint64_t offset = has_free_pages_ ? tree_.OffsetOf(tree_.Allocate()) : pages_.Allocate();
    tree_.Format(levels_[height].items.data(), count, height == 0, page_);
    pages_.Write(offset, page_);
    return tree_.ToPointer(offset);
  }

  const Tree& tree_;
  Layout layout_;
  PageWriter pages_;
  bool has_free_pages_;
  std::deque<Level> levels_;  // A deque, because a level is in use while the next is added.
  Buffer page_;
  Buffer run_key_;
  std::vector<uint32_t> run_;  // With reversed runs, the records that have `run_key_`.
};

}  // namespace

void LoadTree(const Tree& tree, std::vector<uint64_t> old_pages, const EntrySource& entries) {
  Loader loader(tree, std::move(old_pages));
  for (Bytes batch = entries(); !batch.empty(); batch = entries()) loader.Add(batch);
  loader.Finish();
}

}  // namespace xbase::btree
