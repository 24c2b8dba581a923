#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace xbase {

static_assert(std::endian::native == std::endian::little, "only little-endian hosts are supported");

using std::size_t;
using std::uint16_t;
using std::uint32_t;
using std::uint64_t;
using std::uint8_t;

using Bytes = std::span<const uint8_t>;
using MutableBytes = std::span<uint8_t>;
using Buffer = std::vector<uint8_t>;

// Times a byte, it gives a word with that byte in each place.
constexpr uint64_t kEachByte = 0x0101010101010101;

template <typename T>
T LoadLe(const uint8_t* at) {
  T value;
  std::memcpy(&value, at, sizeof value);
  return value;
}

template <typename T>
void StoreLe(uint8_t* at, T value) {
  std::memcpy(at, &value, sizeof value);
}

inline uint16_t SwapBytes(uint16_t value) { return static_cast<uint16_t>(value << 8 | value >> 8); }
inline uint32_t SwapBytes(uint32_t value) {
  return value << 24 | (value & 0xFF00) << 8 | (value >> 8 & 0xFF00) | value >> 24;
}
inline uint64_t SwapBytes(uint64_t value) {
  return uint64_t{SwapBytes(static_cast<uint32_t>(value))} << 32 |
         SwapBytes(static_cast<uint32_t>(value >> 32));
}

template <typename T>
T LoadBe(const uint8_t* at) {
  return SwapBytes(LoadLe<T>(at));
}

template <typename T>
void StoreBe(uint8_t* at, T value) {
  StoreLe<T>(at, SwapBytes(value));
}

inline Bytes AsBytes(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

inline std::string_view AsText(Bytes bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

// The bytes before the first NUL.
inline std::string UpToNul(Bytes bytes) {
  return {bytes.begin(), std::find(bytes.begin(), bytes.end(), 0)};
}

// Copies `from`, which may be empty with a null pointer, and returns the end of the copy.
inline uint8_t* CopyBytes(uint8_t* to, Bytes from) {
  if (!from.empty()) std::memcpy(to, from.data(), from.size());
  return to + from.size();
}

// As memcpy. Up to a few hundred bytes, moves of a fixed size that overlap each other beat the
// call, and the string instruction that GCC puts in its place.
inline void CopyShort(uint8_t* to, const uint8_t* from, size_t size) {
  if (size >= 16) {
    for (size_t i = 0; i + 16 < size; i += 16) std::memcpy(to + i, from + i, 16);
    std::memcpy(to + size - 16, from + size - 16, 16);
  } else if (size >= 8) {
    std::memcpy(to, from, 8);
    std::memcpy(to + size - 8, from + size - 8, 8);
  } else if (size >= 4) {
    std::memcpy(to, from, 4);
    std::memcpy(to + size - 4, from + size - 4, 4);
  } else if (size > 0) {
    to[0] = from[0];
    to[size / 2] = from[size / 2];
    to[size - 1] = from[size - 1];
  }
}

// Up to eight bytes as a little-endian number.
inline uint64_t LoadShort(Bytes bytes) {
  const size_t size = bytes.size();
  if (size >= 4) {
    return LoadLe<uint32_t>(bytes.data()) | uint64_t{LoadLe<uint32_t>(&bytes[size - 4])}
                                                << 8 * (size - 4);
  }
  uint64_t word = 0;
  for (size_t i = 0; i < size; ++i) word |= uint64_t{bytes[i]} << 8 * i;
  return word;
}

// Fills `to` with `from`, cut or padded on the right.
inline void CopyPadded(MutableBytes to, Bytes from, uint8_t pad) {
  const size_t size = std::min(to.size(), from.size());
  std::fill_n(CopyBytes(to.data(), from.first(size)), to.size() - size, pad);
}

inline size_t CommonPrefix(const uint8_t* a, const uint8_t* b, size_t size) {
  size_t i = 0;
  for (; i + 8 <= size; i += 8) {
    const uint64_t difference = LoadLe<uint64_t>(a + i) ^ LoadLe<uint64_t>(b + i);
    if (difference != 0) return i + std::countr_zero(difference) / 8;
  }
  while (i < size && a[i] == b[i]) ++i;
  return i;
}

// As memcmp, but inlined: keys are short and mostly differ early.
inline int CompareBytes(const uint8_t* a, const uint8_t* b, size_t size) {
  if (size >= 8) {
    const auto first = LoadBe<uint64_t>(a);
    const auto second = LoadBe<uint64_t>(b);
    if (first != second) return first < second ? -1 : 1;
  }
  const size_t same = CommonPrefix(a, b, size);
  return same == size ? 0 : a[same] - b[same];
}

inline Bytes TrimRight(Bytes bytes, uint8_t pad) {
  const uint64_t pads = kEachByte * pad;
  size_t size = bytes.size();
  for (; size >= 8; size -= 8) {
    const uint64_t difference = LoadLe<uint64_t>(bytes.data() + size - 8) ^ pads;
    if (difference != 0) return bytes.first(size - std::countl_zero(difference) / 8);
  }
  while (size > 0 && bytes[size - 1] == pad) --size;
  return bytes.first(size);
}

inline Bytes TrimLeft(Bytes bytes, uint8_t pad) {
  size_t start = 0;
  while (start < bytes.size() && bytes[start] == pad) ++start;
  return bytes.subspan(start);
}

inline bool IsDigit(uint8_t byte) { return byte >= '0' && byte <= '9'; }

inline uint64_t CeilDiv(uint64_t value, uint64_t unit) { return (value + unit - 1) / unit; }

inline void Prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

// A search touches most of a page, and would otherwise wait for its lines one by one.
inline void PrefetchAll(Bytes bytes) {
  constexpr size_t kLine = 64;
  for (size_t at = 0; at < bytes.size(); at += kLine) Prefetch(&bytes[at]);
}

}  // namespace xbase
