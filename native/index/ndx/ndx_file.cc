#include "index/ndx/ndx_file.h"

#include "index/btree/tree_tag.h"

// The header is the first of the file's 512-byte pages.
//
//   0 u32 root     12 u16 key length     16 u16 1 for numbers and dates     18 u16 item size
//   23 unique      24 key expression
namespace xbase::ndx {

std::unique_ptr<IndexFile> Open(CachedFile& file, const std::string& name) {
  constexpr uint32_t kPageSize = 512;
  const Buffer bytes = btree::ReadHeaderBytes(file, 0, kPageSize);
  const bool numeric = bytes[16] != 0;
  btree::Layout layout;
  layout.kind = btree::PageKind::kNdx;
  layout.code = numeric ? btree::KeyCode::kDouble : btree::KeyCode::kPlain;
  layout.page_size = layout.unit = layout.header_size = kPageSize;
  layout.key_length = LoadLe<uint16_t>(&bytes[12]);
  layout.stride = LoadLe<uint16_t>(&bytes[18]);
  layout.items_at = layout.recno_at = 4;
  layout.key_at = 8;
  if (layout.key_length == 0 || layout.stride < layout.key_length + 8 ||
      layout.stride > kPageSize / 2 || (numeric && layout.key_length != sizeof(double))) {
    FailHeader(file, "it does not start with the header of a dBASE III index");
  }
  layout.capacity = (kPageSize - layout.items_at) / layout.stride;

  TagHeader header;
  header.name = name;
  header.expression = UpToNul(Bytes(bytes).subspan(24));
  header.key_length = layout.key_length;
  header.key_type = numeric ? 'N' : 'C';
  header.unique = bytes[23] != 0;
  header.unwritable = "NDX files can be read but not written";
  auto index = std::make_unique<btree::SoleTagFile>(file);
  index->Adopt(header, layout);
  return index;
}

}  // namespace xbase::ndx
