#include "index/cdx/tree.h"

#include "index/tag.h"

namespace xbase::cdx {
namespace {

constexpr uint64_t kFreeListHead = 4;

}  // namespace

void Node::Resize(KeyShape shape, size_t count) {
  constexpr size_t kSlack = 16;
  stride_ = shape.stride();
  count_ = count;
  if (bytes_.size() < count * stride_ + kSlack) bytes_.resize(count * stride_ + kSlack);
}

void Node::Set(size_t index, const uint8_t* key, uint32_t child) {
  std::memcpy(entry(index), key, stride_ - 4);
  StoreBe(entry(index + 1) - 4, child);
}

void Node::Insert(size_t index, const uint8_t* key, uint32_t child) {
  Resize({static_cast<uint32_t>(stride_ - 8)}, count_ + 1);
  std::memmove(entry(index + 1), entry(index), (count_ - 1 - index) * stride_);
  Set(index, key, child);
}

void Node::Erase(size_t index) {
  std::memmove(entry(index), entry(index + 1), (--count_ - index) * stride_);
}

size_t SearchEntries(const uint8_t* entries, size_t count, size_t stride, Bytes target,
                     bool after) {
  // Every entry has eight bytes, and mostly those decide. Counting the entries that they put first
  // beats halving, where each step must wait for the last. Many are counted by groups first.
  constexpr size_t kGroup = 5;
  const Bytes start = target.first(std::min<size_t>(target.size(), 8));
  const uint64_t least = SwapBytes(LoadShort(start));
  const uint64_t most = start.size() == 8 ? least : least | UINT64_MAX >> 8 * start.size();
  const auto start_of = [=](size_t index) { return LoadBe<uint64_t>(entries + index * stride); };
  const auto count_below = [=](size_t from, size_t to, size_t step) {
    size_t below = 0;
    for (size_t index = from; index < to; index += step)
      below += static_cast<size_t>(start_of(index) < least);
    return below;
  };
  size_t low = 0;
  if (count < 2 * kGroup) {
    low = count_below(0, count, 1);
  } else {
    low = std::min(count_below(kGroup - 1, count, kGroup) * kGroup, count - kGroup);
    low += count_below(low, low + kGroup, 1);
  }
  if (low == count || start_of(low) > most) return low;
  return FirstWhere(low, count, [&](size_t index) {
    return CompareBytes(entries + index * stride, target.data(), target.size()) >= (after ? 1 : 0);
  });
}

uint32_t Tree::ReadLink(uint64_t at) const {
  const uint8_t* bytes = file_.Peek(at, 4);
  if (bytes == nullptr) FailAt(at, "it lies past the end of the file");
  return LoadLe<uint32_t>(bytes);
}

void Tree::WriteLink(uint64_t at, uint32_t offset) const {
  std::array<uint8_t, 4> bytes{};
  StoreLe(bytes.data(), offset);
  file_.Write(at, bytes);
}

const uint8_t* Tree::Peek(uint32_t offset) const {
  if (offset % kPageSize != 0 || offset < kHeaderSize) FailAt(offset, "no page can start there");
  const uint8_t* page = file_.Peek(offset, kPageSize);
  if (page == nullptr) FailAt(offset, "it lies past the end of the file");
  PrefetchAll({page, kPageSize});
  const size_t count = EntryCount(page);
  if (IsLeaf(page) ? !LeafReader(page).IsSound()
                   : count == 0 || kInteriorStart + count * shape_.stride() > kPageSize) {
    FailAt(offset, "it cannot hold the ", count, " keys that it claims");
  }
  return page;
}

void Tree::Expect(uint32_t offset) const {
  if (const uint8_t* page = file_.Resident(offset, kPageSize)) PrefetchAll({page, kPageSize});
}

void Tree::Read(uint32_t offset, Node& node) const { Unpack(offset, Peek(offset), node); }

void Tree::Unpack(uint32_t offset, const uint8_t* page, Node& node) const {
  node.offset = offset;
  node.left = LoadLe<uint32_t>(page + kLeftOffset);
  node.right = LoadLe<uint32_t>(page + kRightOffset);
  node.leaf = IsLeaf(page);
  node.root = (page[0] & kRootFlag) != 0;
  node.Resize(shape_, EntryCount(page));
  if (!node.leaf) {
    std::memcpy(node.entry(0), page + kInteriorStart, node.size() * shape_.stride());
  } else if (node.size() > 0 && LeafReader(page).Unpack(shape_, node.entry(0)) < 0) {
    FailAt(offset, "its keys do not fit in it");
  }
}

std::vector<uint64_t> Tree::ListPages() const {
  std::vector<uint64_t> pages{Root()};
  const uint64_t most = End() / kPageSize;
  Node node;
  for (size_t i = 0; i < pages.size(); ++i) {
    const auto offset = static_cast<uint32_t>(pages[i]);
    if (IsLeaf(Peek(offset))) continue;
    Read(offset, node);
    for (size_t index = 0; index < node.size(); ++index) pages.push_back(node.child(index));
    if (pages.size() > most) FailAt(offset, "the tree loops");
  }
  std::sort(pages.begin(), pages.end());
  if (const auto twice = std::adjacent_find(pages.begin(), pages.end()); twice != pages.end())
    FailAt(*twice, "it is in the tree twice");
  return pages;
}

uint32_t Tree::NextFree(uint32_t offset) const {
  const uint32_t next = ReadLink(offset == 0 ? kFreeListHead : offset);
  if (next == 0 || next == kNoPage) return 0;
  if (next % kPageSize != 0 || next < kHeaderSize || next == offset || next >= End()) {
    FailAt(offset, "the list of free pages leads to byte ", next, ", where no free page can be");
  }
  return next;
}

uint64_t Tree::End() const { return CeilDiv(file_.Size(), kPageSize) * kPageSize; }

uint32_t Tree::ToPointer(uint64_t offset) const {
  if (offset + kHeaderSize > kNoPage)
    Fail(Code::kLimit, file_.path(),
         ": a CDX file cannot grow past 4 GiB. Move some tags to another index file.");
  return static_cast<uint32_t>(offset);
}

uint32_t Tree::Allocate() const {
  if (const uint32_t offset = NextFree(0); offset != 0) {
    WriteLink(kFreeListHead, NextFree(offset));
    return offset;
  }
  const uint32_t offset = ToPointer(End());
  file_.Write(offset, Page{});
  return offset;
}

void Tree::Free(uint32_t offset) const {
  Page page{};
  StoreLe(page.data(), NextFree(0));
  file_.Write(offset, page);
  WriteLink(kFreeListHead, offset);
}

}  // namespace xbase::cdx
