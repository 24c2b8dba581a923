#pragma once

#include "index/btree/tree.h"

namespace xbase::btree {

// The way from the root to one entry, or to a gap in a leaf. It keeps a copy of its last page.
class Path {
 public:
  // A page, and the child that was followed from it or, in the last step, the entry.
  struct Step {
    uint32_t pointer;
    size_t index;
    size_t count;
  };

  // `tree` must outlive the path's use.
  explicit Path(const Tree& tree) : tree_(tree) {}
  Path(const Path&) = delete;
  Path& operator=(const Path&) = delete;

  const Tree& tree() const { return tree_; }
  const std::vector<Step>& steps() const { return steps_; }
  const Page& page() const { return page_; }
  size_t index() const { return steps_.back().index; }
  bool IsOnEntry() const { return !steps_.empty() && index() < page_.count(); }
  uint32_t recno() const { return page_.recno(index()); }
  bool HasKey(Bytes prefix) const { return page_.Compare(index(), prefix) == 0; }

  // Starts at the root, and in each page follows the child that `choose(page)` names. It may stop
  // on an entry of an interior page by calling StopHere.
  template <typename Choose>
  void Descend(Choose choose) {
    steps_.clear();
    drift_ = 0;
    Enter(tree_.Root(), choose);
  }
  void StopHere() { stop_ = true; }

  // These go to the gap in a leaf where the target belongs. Where equal keys are in record order,
  // DescendToEntry returns true if the tag has the entry, and is then on it.
  void DescendToKey(Bytes prefix, bool after);
  bool DescendToEntry(Bytes key, uint32_t recno);
  // From an entry of an interior page, goes to the end of the last leaf before it.
  void DescendToPredecessor();

  // From a gap to the entry after it. These three return false, and stay beside the last entry, if
  // there is none.
  bool Settle();
  bool Next();
  bool Previous();

  // Whether the file still leads to a page just like the copy. The path may then be used again.
  bool Revalidate();

 private:
  static constexpr size_t kBeforeFirst = SIZE_MAX;

  template <typename Choose>
  void Enter(uint32_t pointer, Choose choose) {
    try {
      for (stop_ = false;; pointer = page_.child(steps_.back().index)) {
        if (steps_.size() == kDeepestTree) tree_.FailAt(pointer, "the tree loops");
        page_ = tree_.Peek(pointer);
        const size_t index = choose(page_);
        steps_.push_back({pointer, index, page_.count()});
        if (page_.leaf() || stop_) break;
      }
    } catch (...) {
      steps_.clear();
      throw;
    }
    if (page_.bytes() != copy_.data()) page_ = page_.CopyTo(copy_);
  }

  void EnterChild(bool forward);
  bool LeaveLeaf(bool forward);
  void Drift(bool forward);
  bool TryToDescend(Bytes key, uint32_t recno, bool guess);
  size_t SearchRun(size_t low, size_t high, uint32_t recno, bool guess);

  const Tree& tree_;
  std::vector<Step> steps_;
  Page page_;
  Buffer copy_;
  bool stop_ = false;
  bool guessed_ = false;
  int64_t drift_ = 0;  // Leaves entered and left since the last descent, less those going back.
};

}  // namespace xbase::btree
