#include "index/btree/tree.h"

#include "index/tag.h"

namespace xbase::btree {
namespace {

constexpr uint8_t kIdxLeafFlag = 2;
// A free MDX block holds the next one here. A free NTX page holds it as its first child.
constexpr size_t kMdxFreeLinkAt = 4;
// How many pages the header may claim that the file does not have.
constexpr uint64_t kMostUnwrittenPages = 64;
constexpr size_t kGuessesKept = 16384;

}  // namespace

Page::Page(const Tree& tree, uint32_t pointer, const uint8_t* bytes)
    : tree_(&tree), bytes_(bytes), pointer_(pointer) {
  const Layout& layout = tree.layout();
  const bool idx = layout.kind == PageKind::kIdx;
  const size_t claimed = LoadLe<uint16_t>(bytes + (idx ? 2 : 0));
  const bool marked_leaf = (bytes[0] & kIdxLeafFlag) != 0;
  if (claimed > layout.capacity || (idx && !marked_leaf && claimed == 0))
    tree.FailAt(pointer, "it cannot hold the ", claimed, " keys that it claims");
  count_ = claimed;
  leaf_ = idx ? marked_leaf : child(layout.kind == PageKind::kMdx ? count_ : 0) == 0;
  if (idx && !leaf_) --count_;
  if (layout.kind == PageKind::kNdx && !leaf_ &&
      layout.items_at + count_ * layout.stride + 4 > layout.page_size) {
    tree.FailAt(pointer, "it has no room for its last child");
  }
}

void Page::FailKeys() const { tree_->FailAt(pointer_, "its keys do not fit in it"); }

Page Page::CopyTo(Buffer& storage) const {
  storage.assign(bytes_, bytes_ + tree_->layout().page_size);
  Page copy = *this;
  copy.bytes_ = storage.data();
  return copy;
}

size_t Page::Search(Bytes prefix, bool after, size_t low) const {
  return FirstWhere(low, count_,
                    [&](size_t index) { return Compare(index, prefix) >= (after ? 1 : 0); });
}

uint32_t Tree::ReadLink(uint64_t at) const {
  const uint8_t* bytes = file_.Peek(at, 4);
  if (bytes == nullptr) FailAt(0, "the header is cut short");
  return LoadLe<uint32_t>(bytes);
}

void Tree::WriteLink(uint64_t at, uint32_t pointer) const {
  std::array<uint8_t, 4> bytes{};
  StoreLe(bytes.data(), pointer);
  file_.Write(at, bytes);
}

const uint8_t* Tree::PeekBytes(uint32_t pointer) const {
  const uint64_t offset = OffsetOf(pointer);
  if (offset < layout_.header_size || (layout_.unit == 1 && pointer % layout_.page_size != 0))
    FailAt(pointer, "no page can start there");
  const uint8_t* bytes = file_.Peek(offset, layout_.page_size);
  if (bytes == nullptr) FailAt(pointer, "it lies past the end of the file");
  constexpr size_t kMostPrefetched = 1024;
  PrefetchAll({bytes, std::min<size_t>(layout_.page_size, kMostPrefetched)});
  return bytes;
}

Page Tree::Peek(uint32_t pointer) const { return {*this, pointer, PeekBytes(pointer)}; }

std::vector<uint64_t> Tree::ListPages() const {
  std::vector<uint64_t> pages{OffsetOf(Root())};
  const uint64_t most = file_.Size() / layout_.page_size;
  for (size_t i = 0; i < pages.size(); ++i) {
    const Page page = Peek(ToPointer(pages[i]));
    for (size_t index = 0; !page.leaf() && index <= page.count(); ++index)
      pages.push_back(OffsetOf(page.child(index)));
    if (pages.size() > most) FailAt(page.pointer(), "the tree loops");
  }
  std::sort(pages.begin(), pages.end());
  const auto overlap = [&](uint64_t a, uint64_t b) { return a + layout_.page_size > b; };
  if (const auto twice = std::adjacent_find(pages.begin(), pages.end(), overlap);
      twice != pages.end()) {
    FailAt(ToPointer(*twice), "it is in the tree twice");
  }
  return pages;
}

uint32_t Tree::LastRecnoBelow(uint32_t pointer, bool guess) const {
  guesses_.resize(kGuessesKept);
  Guess& known = guesses_[OffsetOf(pointer) / layout_.page_size % kGuessesKept];
  if (guess && known.pointer == pointer) return known.recno;
  Page page = Peek(pointer);
  for (size_t depth = 0; !page.leaf(); ++depth) {
    if (depth == kDeepestTree) FailAt(page.pointer(), "the tree loops");
    page = Peek(page.child(page.count()));
  }
  known = {pointer, page.count() == 0 ? 0 : page.recno(page.count() - 1)};
  return known.recno;
}

void Tree::Format(const uint8_t* items, size_t count, bool leaf, Buffer& page) const {
  page.assign(layout_.page_size, 0);
  StoreLe(page.data(), static_cast<uint16_t>(count));
  // CodeBase accepts an NTX page only with its offsets in ascending order.
  for (size_t i = 0; layout_.kind == PageKind::kNtx && i <= layout_.capacity; ++i)
    StoreLe(&page[2 + 2 * i], static_cast<uint16_t>(layout_.items_at + i * layout_.stride));
  CopyBytes(&page[layout_.items_at], {items, count * layout_.stride + (leaf ? 0 : 4)});
}

uint32_t Tree::NextFree(uint32_t pointer) const {
  if (layout_.free_list_at == 0) return 0;
  uint32_t next = 0;
  if (pointer == 0) {
    next = ReadLink(layout_.free_list_at);
  } else if (layout_.kind == PageKind::kMdx) {
    next = LoadLe<uint32_t>(PeekBytes(pointer) + kMdxFreeLinkAt);
  } else {
    next = Peek(pointer).child(0);
  }
  if (next == 0) return 0;
  if (next == pointer) FailAt(pointer, "the list of free pages loops");
  PeekBytes(next);
  return next;
}

uint64_t Tree::End() const {
  const uint64_t size = CeilDiv(file_.Size(), layout_.page_size) * layout_.page_size;
  const uint64_t claimed = layout_.end_at == 0 ? 0 : OffsetOf(ReadLink(layout_.end_at));
  if (claimed > size + kMostUnwrittenPages * layout_.page_size)
    FailAt(0, "the header gives the file ", claimed, " bytes, but it has ", file_.Size());
  return claimed >= file_.Size() ? claimed : size;
}

void Tree::SetEnd(uint64_t offset) const {
  if (layout_.end_at != 0) WriteLink(layout_.end_at, ToPointer(offset));
}

void Tree::CutAt(uint64_t offset) const {
  WriteLink(layout_.free_list_at, 0);
  SetEnd(offset);
  file_.Truncate(offset);
}

uint32_t Tree::ToPointer(uint64_t offset) const {
  if (offset / layout_.unit > UINT32_MAX)
    Fail(Code::kLimit, file_.path(), ": the index cannot grow past ", offset, " bytes.");
  return static_cast<uint32_t>(offset / layout_.unit);
}

uint32_t Tree::Allocate() const {
  if (const uint32_t pointer = NextFree(0); pointer != 0) {
    WriteLink(layout_.free_list_at, NextFree(pointer));
    return pointer;
  }
  const uint64_t offset = End();
  SetEnd(offset + layout_.page_size);
  return ToPointer(offset);
}

void Tree::Free(uint32_t pointer) const {
  Buffer page;
  Format(nullptr, 0, true, page);
  StoreLe(&page[layout_.kind == PageKind::kMdx ? kMdxFreeLinkAt : layout_.items_at],
          ReadLink(layout_.free_list_at));
  file_.Write(OffsetOf(pointer), page);
  WriteLink(layout_.free_list_at, pointer);
}

}  // namespace xbase::btree
