#include "index/mdx/mdx_tag.h"

#include <utility>

namespace xbase::mdx {
namespace {

constexpr size_t kCounterAt = 20;
constexpr size_t kExpressionAt = 24;
constexpr size_t kHasFilterAt = 245;
constexpr size_t kHasKeysAt = 246;
constexpr size_t kLeavesAt = 248;
constexpr size_t kFilterAt = 762;
constexpr size_t kTextSize = 220;
constexpr uint32_t kLongestMdxKey = 102;

constexpr uint8_t kDescending = 0x08;
constexpr uint8_t kPlainOptions = 0x10;
constexpr uint8_t kDistinct = 0x20;  // Duplicates are errors.
constexpr uint8_t kUnique = 0x40;

// A block has 8 bytes before its items, and the last child after them.
uint32_t CapacityFor(uint32_t block_size, uint32_t stride) { return (block_size - 12) / stride; }

// 0 for text, which has any length.
uint32_t KeyLengthOf(char type) { return type == 'N' ? 12 : type == 'D' ? 8 : 0; }

}  // namespace

btree::Layout CommonLayout(const FileFacts& facts) {
  btree::Layout layout;
  layout.kind = btree::PageKind::kMdx;
  layout.page_size = facts.block_size;
  layout.unit = kUnit;
  layout.header_size = kFileHeaderSize;
  layout.end_at = 32;
  layout.free_list_at = 36;
  layout.items_at = 8;
  layout.key_at = 4;
  return layout;
}

Buffer EncodeTagHeader(const CachedFile& file, const TagHeader& header, const FileFacts& facts) {
  if (header.key_length == 0 || header.key_length > kLongestMdxKey)
    FailKeyLength(file, header, "an MDX", kLongestMdxKey);
  RequireTextsFit(file, header, kTextSize);
  if (!header.filter.empty() && facts.block_size < kFilterAt + kTextSize) {
    Fail(Code::kUnsupported, file.path(), ", tag ", header.name,
         ": the file's blocks are too small for a filter. Reindex the table first.");
  }
  Buffer bytes(facts.block_size);
  const uint32_t stride = (header.key_length + 4 + 3) / 4 * 4;
  const bool unique = header.unique || header.candidate;
  bytes[8] = kPlainOptions | (header.descending ? kDescending : 0) | (unique ? kUnique : 0) |
             (header.candidate ? kDistinct : 0);
  bytes[9] = static_cast<uint8_t>(header.key_type);
  StoreLe(&bytes[12], static_cast<uint16_t>(header.key_length));
  StoreLe(&bytes[14], static_cast<uint16_t>(CapacityFor(facts.block_size, stride)));
  bytes[16] = header.key_type == 'D' ? 1 : 0;
  StoreLe(&bytes[18], static_cast<uint16_t>(stride));
  bytes[23] = header.candidate ? kDistinct | 1 : unique ? kUnique : 0;
  CopyBytes(&bytes[kExpressionAt], AsBytes(header.expression));
  if (!header.filter.empty()) {
    bytes[kHasFilterAt] = 1;
    CopyBytes(&bytes[kFilterAt], AsBytes(header.filter));
  }
  return bytes;
}

std::unique_ptr<MdxTag> MdxTag::Read(CachedFile& file, uint32_t page, const std::string& name,
                                     const FileFacts& facts) {
  btree::Layout layout = CommonLayout(facts);
  layout.root_at = uint64_t{page} * kUnit;
  Buffer bytes = btree::ReadHeaderBytes(file, layout.root_at, facts.block_size);
  bytes.resize(std::max(bytes.size(), kFilterAt + kTextSize));

  TagHeader header;
  header.name = name;
  header.key_type = bytes[9] == 'F' ? 'N' : static_cast<char>(bytes[9]);
  header.key_length = layout.key_length = LoadLe<uint16_t>(&bytes[12]);
  layout.stride = LoadLe<uint16_t>(&bytes[18]);
  const uint32_t fixed = KeyLengthOf(header.key_type);
  if (layout.root_at < kFileHeaderSize || layout.key_length == 0 ||
      layout.key_length > kLongestKey || (fixed != 0 && layout.key_length != fixed) ||
      layout.stride < layout.key_length + 4 || CapacityFor(facts.block_size, layout.stride) < 2) {
    FailHeader(file, Join("there is no header for tag ", name, " at byte ", layout.root_at));
  }
  layout.capacity = CapacityFor(facts.block_size, layout.stride);
  if (fixed != 0)
    layout.code = header.key_type == 'N' ? btree::KeyCode::kDecimal : btree::KeyCode::kDate;
  header.expression = UpToNul({&bytes[kExpressionAt], kTextSize});
  if (bytes[kHasFilterAt] != 0) header.filter = UpToNul({&bytes[kFilterAt], kTextSize});
  header.candidate = (bytes[8] & kDistinct) != 0 && bytes[23] == (kDistinct | 1);
  header.unique = !header.candidate && ((bytes[8] & kUnique) != 0 || bytes[23] != 0);
  header.descending = header.stored_descending = layout.descending = (bytes[8] & kDescending) != 0;
  header.marks = facts.language;
  header.unwritable = facts.unwritable;
  if (LoadLe<uint16_t>(&bytes[14]) < layout.capacity)
    header.unwritable = "its blocks are to hold fewer keys than they can";
  if (bytes[kHasFilterAt] != 0 && header.filter.empty())
    header.unwritable = "its filter is not where dBASE IV keeps it";

  auto tag = std::make_unique<MdxTag>(file, header, layout);
  tag->names_leaves_ = LoadLe<uint64_t>(&bytes[kLeavesAt]) != 0;
  return tag;
}

void MdxTag::AfterChange() {
  changed_ = true;
  CachedFile& file = tree().file();
  const uint64_t start = tree().layout().root_at;
  const bool filtered = !header().filter.empty();
  if (!filtered && !names_leaves_) return;
  std::array<uint8_t, kLeavesAt + 8 - kHasKeysAt> stored{};
  file.Read(start + kHasKeysAt, stored);
  auto wanted = stored;
  const btree::Page root = tree().Peek(tree().Root());
  wanted[0] = root.leaf() && root.count() == 0 ? 0 : 1;
  // The two leaves are optional, so they are dropped before they go wrong.
  StoreLe<uint64_t>(&wanted[kLeavesAt - kHasKeysAt], 0);
  if (wanted != stored) file.Write(start + kHasKeysAt, wanted);
}

void MdxTag::MarkChanged() {
  if (!std::exchange(changed_, false)) return;
  const uint64_t at = tree().layout().root_at + kCounterAt;
  uint8_t counter = 0;
  tree().file().Read(at, {&counter, 1});
  ++counter;
  tree().file().Write(at, {&counter, 1});
}

}  // namespace xbase::mdx
