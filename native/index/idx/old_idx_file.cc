#include "index/idx/old_idx_file.h"

#include "index/btree/tree_tag.h"

// The header is the first of the file's 512-byte pages.
//
//   0 u32 root     12 u16 key length     14 options     16 key expression     236 filter
namespace xbase::idx {
namespace {

constexpr uint32_t kPageSize = 512;
constexpr size_t kOptionsAt = 14;
constexpr size_t kTextSize = 220;
constexpr uint8_t kUnique = 0x01;
constexpr uint8_t kFiltered = 0x08;
constexpr uint8_t kCompact = 0x20;

}  // namespace

bool IsOld(CachedFile& file) {
  const uint8_t* options = file.Peek(kOptionsAt, 1);
  return options != nullptr && (*options & kCompact) == 0;
}

std::unique_ptr<IndexFile> OpenOld(CachedFile& file, const std::string& name) {
  const Buffer bytes = btree::ReadHeaderBytes(file, 0, kPageSize);
  btree::Layout layout;
  layout.kind = btree::PageKind::kIdx;
  layout.page_size = layout.header_size = kPageSize;
  layout.key_length = layout.child_at = layout.recno_at = LoadLe<uint16_t>(&bytes[12]);
  layout.stride = layout.key_length + 4;
  layout.items_at = 12;
  layout.capacity = (kPageSize - layout.items_at) / layout.stride;
  if (layout.key_length == 0 || layout.capacity < 2)
    FailHeader(file, "it does not start with the header of a FoxPro index");

  TagHeader header;
  header.name = name;
  header.expression = UpToNul({&bytes[16], kTextSize});
  if ((bytes[kOptionsAt] & kFiltered) != 0) header.filter = UpToNul({&bytes[236], kTextSize});
  header.key_length = layout.key_length;
  header.unique = (bytes[kOptionsAt] & kUnique) != 0;
  header.unwritable = "IDX files that are not compact can be read but not written";
  auto index = std::make_unique<btree::SoleTagFile>(file);
  index->Adopt(header, layout);
  return index;
}

}  // namespace xbase::idx
