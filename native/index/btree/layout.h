#pragma once

#include "base/bytes.h"

// The trees of NTX, MDX, NDX and old IDX files. Their pages hold uncompressed items of one size: a
// child, a record number and a key. An interior page has one child more than it has keys, and child
// i holds what comes before key i. Pages are reached from the root only.
namespace xbase::btree {

// How a page says what it holds.
enum class PageKind : uint8_t {
  kNtx,  // u16 count, then a table of the items' offsets. A leaf's first child is 0.
  kMdx,  // u16 count. Child and record number share a place, which is 0 after a leaf's last key.
  kNdx,  // u16 count. A leaf's first child is 0.
  kIdx,  // u16 flags (2 is a leaf), u16 count. Numbers are big-endian. Each child has a key.
};

// How a key is stored. See KeyKind for the forms that cross the tag interface.
enum class KeyCode : uint8_t {
  kPlain,
  kDouble,   // Little-endian, for kDouble.
  kDate,     // The same, for kDateBlankLast.
  kDecimal,  // dBASE's decimal floating point, for kDecimal.
};

struct Layout {
  PageKind kind = PageKind::kNtx;
  KeyCode code = KeyCode::kPlain;
  uint32_t key_length = 0;

  // In the file. Places are in bytes, and 0 means that the format has no such field.
  uint32_t page_size = 0;
  uint32_t unit = 1;         // A pointer counts this many bytes.
  uint32_t header_size = 0;  // No page starts before this.
  uint64_t root_at = 0;
  uint32_t free_list_at = 0;
  uint32_t end_at = 0;  // A pointer past the last page.

  // In a page.
  uint32_t capacity = 0;  // The most keys.
  uint32_t items_at = 0;
  uint32_t stride = 0;

  // In an item. Where pages can be written, the child comes first.
  uint32_t child_at = 0;
  uint32_t recno_at = 0;
  uint32_t key_at = 0;

  bool descending = false;     // The largest key is leftmost.
  bool reversed_runs = false;  // Equal keys are kept with the highest record leftmost.

  // In an NTX each entry is stored once, at any level. Elsewhere all are in the leaves, and an
  // interior key repeats the last key below its child.
  bool has_interior_entries() const { return kind == PageKind::kNtx; }
  // The fewest keys in any page but the root.
  size_t least() const { return has_interior_entries() ? capacity / 2 : 1; }
};

constexpr size_t kLongestCodedKey = 12;

// Both write `layout.key_length` bytes.
void DecodeKey(const Layout& layout, const uint8_t* stored, uint8_t* out);
void EncodeKey(const Layout& layout, const uint8_t* key, uint8_t* out);

}  // namespace xbase::btree
