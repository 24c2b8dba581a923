#pragma once

#include "base/bytes.h"

namespace xbase::query {

// A hash table that numbers keys of one size from 0, in the order in which they are first added.
class KeyTable {
 public:
  static constexpr uint32_t kAbsent = UINT32_MAX;

  explicit KeyTable(size_t key_size) : key_size_(key_size), slots_(kFirstSlots, kAbsent) {}

  size_t key_size() const { return key_size_; }
  size_t size() const { return count_; }
  const uint8_t* key(size_t number) const { return keys_.data() + number * key_size_; }

  // Finds keys that lie back to back. Each pass fetches what the next needs, so the waits overlap.
  void Find(const uint8_t* keys, std::span<uint32_t> numbers) const {
    for (size_t i = 0; i < numbers.size(); ++i) {
      numbers[i] = HomeOf(keys + i * key_size_);
      Prefetch(&slots_[numbers[i]]);
    }
    for (const uint32_t home : numbers) {
      if (slots_[home] != kAbsent) Prefetch(key(slots_[home]));
    }
    for (size_t i = 0; i < numbers.size(); ++i)
      numbers[i] = slots_[SlotOf(keys + i * key_size_, numbers[i])];
  }

  uint32_t Add(const uint8_t* key) {
    uint32_t& slot = slots_[SlotOf(key, HomeOf(key))];
    if (slot != kAbsent) return slot;
    keys_.insert(keys_.end(), key, key + key_size_);
    slot = count_++;
    if (size_t{count_} * 2 > slots_.size()) Grow();
    return count_ - 1;
  }

 private:
  static constexpr size_t kFirstSlots = 1024;

  static uint64_t Mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9E3779B97F4A7C15;
    return hash ^ hash >> 32;
  }

  uint32_t HomeOf(const uint8_t* wanted) const {
    uint64_t hash = 0;
    if (key_size_ < 8) {
      for (size_t at = 0; at < key_size_; ++at) hash = hash << 8 | wanted[at];
    } else {
      for (size_t at = 0; at + 8 < key_size_; at += 8)
        hash = Mix(hash, LoadLe<uint64_t>(wanted + at));
      hash = Mix(hash, LoadLe<uint64_t>(wanted + key_size_ - 8));
    }
    return static_cast<uint32_t>(Mix(hash, 0) & (slots_.size() - 1));
  }

  size_t SlotOf(const uint8_t* wanted, size_t slot) const {
    const size_t mask = slots_.size() - 1;
    while (slots_[slot] != kAbsent &&
           CommonPrefix(key(slots_[slot]), wanted, key_size_) < key_size_)
      slot = (slot + 1) & mask;
    return slot;
  }

  void Grow() {
    slots_.assign(slots_.size() * 4, kAbsent);
    for (uint32_t number = 0; number < count_; ++number)
      slots_[SlotOf(key(number), HomeOf(key(number)))] = number;
  }

  size_t key_size_;
  uint32_t count_ = 0;
  Buffer keys_;
  std::vector<uint32_t> slots_;
};

}  // namespace xbase::query
