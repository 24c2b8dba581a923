#pragma once

#include <array>

#include "base/bytes.h"

// The 512-byte pages of a FoxPro index.
//
//   0  u16 flags: 1 root, 2 leaf      2  u16 entries      4, 8  u32 left and right sibling
//
// An interior page goes on from 12 with its entries: key, big-endian record number, big-endian
// child. Each repeats the last key and record number below its child.
//
// A leaf goes on:
//   12 u16 free bytes     14 u32 record mask     18, 19 masks and 20, 21, 22 bit widths of the
//   record, duplicate count and trail count      23 bytes per slot      24 the slots
// A key is `duplicate` bytes of the key before it, stored bytes, and `trail` pad bytes. Stored
// bytes are laid from the end of the page downwards.
namespace xbase::cdx {

constexpr size_t kPageSize = 512;
constexpr uint32_t kNoPage = 0xFFFFFFFF;
constexpr uint32_t kLongestCdxKey = 240;
constexpr uint16_t kRootFlag = 1;
constexpr uint16_t kLeafFlag = 2;
constexpr size_t kLeftOffset = 4;
constexpr size_t kRightOffset = 8;
constexpr size_t kInteriorStart = 12;
constexpr size_t kLeafStart = 24;

using Page = std::array<uint8_t, kPageSize>;

struct KeyShape {
  uint32_t length = 0;
  uint8_t pad = 0;

  // The size of an interior entry.
  size_t stride() const { return length + size_t{8}; }
  size_t fan_out() const { return (kPageSize - kInteriorStart) / stride(); }
};

inline bool IsLeaf(const uint8_t* page) { return (page[0] & kLeafFlag) != 0; }
inline size_t EntryCount(const uint8_t* page) { return LoadLe<uint16_t>(page + 2); }

void WritePageHeader(uint8_t* page, uint16_t flags, size_t entries, uint32_t left, uint32_t right);

// Compares a key, whose bytes from `matched` on are `stored` and then `pad`, with the rest of
// `sought`. Moves `matched` past the bytes that agree.
inline int CompareRest(Bytes stored, uint8_t pad, Bytes sought, size_t& matched) {
  if (matched >= sought.size()) return 0;
  const size_t size = std::min(stored.size(), sought.size() - matched);
  const size_t same = CommonPrefix(stored.data(), &sought[matched], size);
  matched += same;
  if (same < size) return stored[same] - sought[matched];
  matched = sought.size() - TrimLeft(sought.subspan(matched), pad).size();
  return matched == sought.size() ? 0 : pad - sought[matched];
}

// Reads a leaf's slots in place.
class LeafReader {
 public:
  struct Slot {
    uint32_t duplicate;
    uint32_t trail;
  };

  LeafReader() = default;
  // `page` must outlive the reader. Use nothing else unless IsSound.
  explicit LeafReader(const uint8_t* page);

  bool IsSound() const;
  size_t count() const { return count_; }
  size_t width() const { return width_; }
  size_t slots_end() const { return kLeafStart + count_ * width_; }

  uint32_t RecnoAt(size_t index) const {
    return static_cast<uint32_t>(WordEndingIn(index) >> (64 - 8 * width_) & recno_mask_);
  }
  Slot SlotAt(size_t index) const {
    const uint64_t counts = WordEndingIn(index) >> (64 - duplicate_bits_ - trail_bits_);
    return {static_cast<uint32_t>(counts & ((1U << duplicate_bits_) - 1)),
            static_cast<uint32_t>(counts >> duplicate_bits_)};
  }

  // Fills a slot of `out`, a page with this one's widths. False if they cannot hold the values.
  bool WriteSlot(Page& out, size_t index, uint32_t recno, size_t duplicate, size_t trail) const;

  // Writes each entry to `out` as an interior page would hold it, less the child. `out` has 16
  // bytes to spare. Returns how many bytes of the page are free, or -1 if the keys are damaged.
  int Unpack(KeyShape shape, uint8_t* out) const;

  struct Place {
    size_t index;
    bool matches;
    bool sound;
  };
  // The first key that, cut to the length of `prefix`, is not below it, or with `after` is above
  // it.
  Place Search(KeyShape shape, Bytes prefix, bool after) const;

 private:
  // Loads the 8 bytes that end with the slot, so it never reads past the page.
  uint64_t WordEndingIn(size_t index) const {
    return LoadLe<uint64_t>(page_ + kLeafStart + (index + 1) * width_ - 8);
  }

  const uint8_t* page_ = nullptr;
  size_t count_ = 0;
  size_t width_ = 0;
  size_t duplicate_bits_ = 0;
  size_t trail_bits_ = 0;
  size_t counts_shift_ = 0;
  uint64_t recno_mask_ = 0;
};

// Packs entries, in order, into a leaf.
class LeafWriter {
 public:
  // The slots are made wide enough for `highest_recno`.
  LeafWriter(KeyShape shape, uint32_t highest_recno);

  void Reset();
  size_t room() const { return keys_start_ - kLeafStart - count_ * width_; }
  // False if the page is full. `previous` is the key added before, if any.
  bool Add(const uint8_t* key, uint32_t recno, const uint8_t* previous);
  const Page& Finish(bool root, uint32_t left, uint32_t right);

 private:
  KeyShape shape_;
  size_t count_bits_;
  size_t width_;
  size_t count_ = 0;
  size_t keys_start_ = kPageSize;
  size_t previous_size_ = 0;  // Without padding.
  Page page_{};
};

}  // namespace xbase::cdx
