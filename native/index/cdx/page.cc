#include "index/cdx/page.h"

namespace xbase::cdx {

void WritePageHeader(uint8_t* page, uint16_t flags, size_t entries, uint32_t left, uint32_t right) {
  StoreLe(page, flags);
  StoreLe(page + 2, static_cast<uint16_t>(entries));
  StoreLe(page + kLeftOffset, left);
  StoreLe(page + kRightOffset, right);
}

// The counts are taken from the top of the slot, since CodeBase may leave bits unused below them.
LeafReader::LeafReader(const uint8_t* page)
    : page_(page),
      count_(EntryCount(page)),
      width_(page[23]),
      duplicate_bits_(page[21]),
      trail_bits_(page[22]),
      counts_shift_(8 * width_ - duplicate_bits_ - trail_bits_),
      recno_mask_(LoadLe<uint32_t>(page + 14)) {}

bool LeafReader::IsSound() const {
  if (count_ == 0) return true;
  return width_ >= 1 && width_ <= 8 && duplicate_bits_ >= 1 && duplicate_bits_ <= 8 &&
         trail_bits_ <= 8 && duplicate_bits_ + trail_bits_ < 8 * width_ && slots_end() <= kPageSize;
}

bool LeafReader::WriteSlot(Page& out, size_t index, uint32_t recno, size_t duplicate,
                           size_t trail) const {
  if ((recno & recno_mask_) != recno || recno_mask_ >> counts_shift_ != 0 ||
      duplicate >> duplicate_bits_ != 0 || trail >> trail_bits_ != 0)
    return false;
  const uint64_t word = (uint64_t{trail} << duplicate_bits_ | duplicate) << counts_shift_ | recno;
  std::memcpy(&out[kLeafStart + index * width_], &word, width_);
  return true;
}

int LeafReader::Unpack(KeyShape shape, uint8_t* out) const {
  // Copies go 16 bytes at a time and overshoot, into space that is filled afterwards.
  constexpr size_t kStep = 16;
  std::array<uint8_t, kPageSize + kStep> padded;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  CopyShort(padded.data(), page_, kPageSize);
  std::memset(&padded[kPageSize], 0, kStep);
  size_t start = kPageSize;
  for (size_t index = 0; index < count_; ++index, out += shape.stride()) {
    const Slot slot = SlotAt(index);
    if (slot.duplicate + slot.trail > shape.length || (index == 0 && slot.duplicate != 0))
      return -1;
    const size_t end = shape.length - slot.trail;
    if (end - slot.duplicate > start - slots_end()) return -1;
    start -= end - slot.duplicate;
    for (size_t i = 0; i < slot.duplicate; i += kStep)
      std::memmove(out + i, out - shape.stride() + i, kStep);
    for (size_t i = slot.duplicate; i < end; i += kStep)
      std::memcpy(out + i, &padded[start + i - slot.duplicate], kStep);
    for (size_t i = end; i < shape.length; i += kStep) std::memset(out + i, shape.pad, kStep);
    StoreBe(out + shape.length, RecnoAt(index));
  }
  return static_cast<int>(start - slots_end());
}

LeafReader::Place LeafReader::Search(KeyShape shape, Bytes prefix, bool after) const {
  size_t room = kPageSize - slots_end();
  const uint8_t* keys = page_ + slots_end();
  if (count_ == 0) return {0, false, true};
  const uint64_t counts_mask = UINT64_MAX << (64 - duplicate_bits_ - trail_bits_);
  size_t matched = 0;  // How much of `prefix` the key before matched.
  for (size_t index = 0; index < count_; ++index) {
    const Slot slot = SlotAt(index);
    const size_t stored = shape.length - size_t{slot.duplicate} - slot.trail;
    if (stored > room) return {index, false, false};
    room -= stored;
    // Numbers and dates make long runs of keys with the same counts, which need no decoding.
    const auto next_is_alike = [&, word = WordEndingIn(index)] {
      return index + 1 < count_ && ((WordEndingIn(index + 1) ^ word) & counts_mask) == 0 &&
             stored <= room;
    };
    // It shares the byte that put the key before it too low.
    if (slot.duplicate > matched) {
      for (; next_is_alike(); ++index) room -= stored;
      continue;
    }
    matched = slot.duplicate;
    if (stored > 0 && matched < prefix.size() && keys[room] < prefix[matched]) {
      for (const uint8_t wanted = prefix[matched]; next_is_alike() && keys[room - stored] < wanted;
           ++index)
        room -= stored;
      continue;
    }
    const int order = CompareRest({keys + room, stored}, shape.pad, prefix, matched);
    if (order > 0 || (order == 0 && !after)) return {index, order == 0, true};
  }
  return {count_, false, true};
}

LeafWriter::LeafWriter(KeyShape shape, uint32_t highest_recno)
    : shape_(shape),
      count_bits_(std::bit_width(shape.length)),
      width_(std::max<size_t>(CeilDiv(2 * count_bits_ + std::bit_width(highest_recno), 8), 3)) {}

void LeafWriter::Reset() {
  count_ = 0;
  keys_start_ = kPageSize;
  previous_size_ = 0;
}

bool LeafWriter::Add(const uint8_t* key, uint32_t recno, const uint8_t* previous) {
  const size_t size = TrimRight({key, shape_.length}, shape_.pad).size();
  // Visual FoxPro and CodeBase never count the previous key's padding as shared.
  const size_t duplicate =
      count_ == 0 ? 0
                  : std::min({CommonPrefix(key, previous, shape_.length), size, previous_size_});
  const size_t slot = kLeafStart + count_ * width_;
  if (slot + width_ + size - duplicate > keys_start_) return false;
  const uint64_t counts = (shape_.length - size) << count_bits_ | duplicate;
  const uint64_t word = counts << (8 * width_ - 2 * count_bits_) | recno;
  if (slot + sizeof word <= keys_start_) {
    StoreLe(&page_[slot], word);
  } else {
    std::memcpy(&page_[slot], &word, width_);
  }
  keys_start_ -= size - duplicate;
  CopyShort(page_.data() + keys_start_, key + duplicate, size - duplicate);
  previous_size_ = size;
  ++count_;
  return true;
}

const Page& LeafWriter::Finish(bool root, uint32_t left, uint32_t right) {
  const size_t slots_end = kLeafStart + count_ * width_;
  const size_t recno_bits = 8 * width_ - 2 * count_bits_;
  WritePageHeader(page_.data(), root ? kLeafFlag | kRootFlag : kLeafFlag, count_, left, right);
  StoreLe(&page_[12], static_cast<uint16_t>(keys_start_ - slots_end));
  StoreLe(&page_[14], static_cast<uint32_t>((uint64_t{1} << recno_bits) - 1));
  page_[18] = page_[19] = static_cast<uint8_t>((1U << count_bits_) - 1);
  page_[20] = static_cast<uint8_t>(recno_bits);
  page_[21] = page_[22] = static_cast<uint8_t>(count_bits_);
  page_[23] = static_cast<uint8_t>(width_);
  std::fill(page_.data() + slots_end, page_.data() + keys_start_, 0);
  return page_;
}

}  // namespace xbase::cdx
