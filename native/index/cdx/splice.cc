#include "index/cdx/splice.h"

#include <optional>

namespace xbase::cdx {
namespace {

// The first entry that is not below the one sought.
struct Spot {
  size_t index;
  bool same;
  size_t shared_before;  // How many bytes the key sought may take from the entry before.
  size_t shared;         // How many it has in common with this one.
  size_t end;            // Where this one's stored bytes end.
  size_t keys_start;     // Where the page's stored bytes start.
};

size_t StoredSize(KeyShape shape, LeafReader::Slot slot) {
  return shape.length - size_t{slot.duplicate} - slot.trail;
}

std::optional<Spot> Locate(KeyShape shape, const uint8_t* page, Bytes key, uint32_t recno) {
  const LeafReader leaf(page);
  if (leaf.count() == 0 || leaf.SlotAt(0).duplicate != 0) return std::nullopt;
  std::optional<Spot> spot;
  size_t start = kPageSize;
  size_t matched = 0;
  size_t size_before = 0;
  for (size_t index = 0; index < leaf.count(); ++index) {
    const LeafReader::Slot slot = leaf.SlotAt(index);
    const size_t stored = StoredSize(shape, slot);
    if (stored > start - leaf.slots_end()) return std::nullopt;
    start -= stored;
    if (!spot && slot.duplicate <= matched) {
      const size_t shared_before = std::min(matched, size_before);
      matched = slot.duplicate;
      const int order = CompareRest({page + start, stored}, shape.pad, key, matched);
      if (order > 0 || (order == 0 && leaf.RecnoAt(index) >= recno)) {
        const bool same = order == 0 && leaf.RecnoAt(index) == recno;
        spot = {index, same, shared_before, matched, start + stored, 0};
      }
    }
    size_before = shape.length - slot.trail;
  }
  if (spot) spot->keys_start = start;
  return spot;
}

// Copies `page` with `old_slots` slots at the spot replaced by room for `new_slots`, and the
// `old_bytes` stored bytes there by room for `new_bytes`. False if that does not fit.
bool Reshape(const uint8_t* page, const Spot& spot, size_t old_slots, size_t new_slots,
             size_t old_bytes, size_t new_bytes, Page& out) {
  const LeafReader leaf(page);
  const size_t count = leaf.count() + new_slots - old_slots;
  const size_t slots_end = kLeafStart + count * leaf.width();
  if (slots_end + new_bytes > spot.keys_start + old_bytes) return false;
  const size_t keys_start = spot.keys_start + old_bytes - new_bytes;
  const size_t at = kLeafStart + spot.index * leaf.width();
  CopyShort(out.data(), page, kPageSize);
  CopyBytes(out.data() + at + new_slots * leaf.width(),
            {page + at + old_slots * leaf.width(), page + leaf.slots_end()});
  std::fill(out.data() + slots_end, out.data() + keys_start, 0);
  CopyBytes(out.data() + keys_start, {page + spot.keys_start, page + spot.end - old_bytes});
  StoreLe(&out[2], static_cast<uint16_t>(count));
  StoreLe(&out[12], static_cast<uint16_t>(keys_start - slots_end));
  return true;
}

}  // namespace

bool SpliceIn(KeyShape shape, const uint8_t* leaf, Bytes key, uint32_t recno, Page& out) {
  const std::optional<Spot> spot = Locate(shape, leaf, key, recno);
  if (!spot || spot->same) return false;
  const LeafReader reader(leaf);
  const LeafReader::Slot next = reader.SlotAt(spot->index);
  const size_t size = TrimRight(key, shape.pad).size();
  const size_t duplicate = std::min(spot->shared_before, size);
  const size_t next_duplicate = std::min({spot->shared, size, size_t{shape.length} - next.trail});
  if (next_duplicate < next.duplicate) return false;
  const size_t stored = size - duplicate;
  const size_t next_stored = StoredSize(shape, next);
  const size_t kept = next_stored - (next_duplicate - next.duplicate);
  if (!Reshape(leaf, *spot, 1, 2, next_stored, stored + kept, out)) return false;
  CopyBytes(CopyBytes(out.data() + spot->end - stored - kept, {leaf + spot->end - kept, kept}),
            key.subspan(duplicate, stored));
  return reader.WriteSlot(out, spot->index, recno, duplicate, shape.length - size) &&
         reader.WriteSlot(out, spot->index + 1, reader.RecnoAt(spot->index), next_duplicate,
                          next.trail);
}

bool SpliceOut(KeyShape shape, const uint8_t* leaf, Bytes key, uint32_t recno, Page& out) {
  const std::optional<Spot> spot = Locate(shape, leaf, key, recno);
  const LeafReader reader(leaf);
  if (!spot || !spot->same || spot->index + 1 == reader.count()) return false;
  const LeafReader::Slot gone = reader.SlotAt(spot->index);
  const LeafReader::Slot next = reader.SlotAt(spot->index + 1);
  const size_t duplicate = std::min(gone.duplicate, next.duplicate);
  const Bytes gained = key.subspan(duplicate, next.duplicate - duplicate);
  const size_t next_stored = StoredSize(shape, next);
  const size_t old_bytes = StoredSize(shape, gone) + next_stored;
  if (!Reshape(leaf, *spot, 2, 1, old_bytes, gained.size() + next_stored, out)) return false;
  CopyBytes(CopyBytes(out.data() + spot->end - next_stored - gained.size(), gained),
            {leaf + spot->end - old_bytes, next_stored});
  return reader.WriteSlot(out, spot->index, reader.RecnoAt(spot->index + 1), duplicate, next.trail);
}

}  // namespace xbase::cdx
