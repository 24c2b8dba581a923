#pragma once

#include <cmath>

#include "base/calendar.h"
#include "base/sse2.h"

// Reads one stored value for its cell, by the rules of the readers in lib/codec.

namespace xbase::cell {

struct Trimmed {
  size_t size;  // Without trailing blanks and NULs.
  bool ascii;
};

// These copy `text` whole. No branch depends on its size once trimmed, which cannot be predicted.
inline Trimmed CopyByWords(Bytes text, uint8_t* to) {
  size_t size = 0;
  uint64_t bits = 0;
  const auto take = [&](size_t at, uint64_t word) {
    bits |= word;
    // A blank differs from a NUL by one bit.
    const size_t filled = CeilDiv(std::bit_width(word & ~(kEachByte * ' ')), 8);
    size = std::max(size, (at + filled) * static_cast<size_t>(filled != 0));
  };
  CopyShort(to, text.data(), text.size());
  for (size_t at = 0; at + 8 < text.size(); at += 8) take(at, LoadLe<uint64_t>(&text[at]));
  const size_t last = std::min<size_t>(text.size(), 8);
  take(text.size() - last, LoadShort(text.last(last)));
  return {size, (bits & kEachByte * 0x80) == 0};
}

inline Trimmed CopyAndTrim(Bytes text, uint8_t* to) {
#ifdef XBASE_HAS_SSE2
  if (text.size() >= 16 && text.size() < 64) {
    uint64_t filled = 0;
    int high = 0;
    const auto take = [&](size_t at) {
      const auto bytes = LoadLe<__m128i>(&text[at]);
      StoreLe(to + at, bytes);
      const __m128i blank = _mm_set1_epi8(' ');
      const uint64_t blanks = _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_or_si128(bytes, blank), blank));
      filled |= (blanks ^ 0xFFFF) << at;
      high |= _mm_movemask_epi8(bytes);
    };
    for (size_t at = 0; at + 16 < text.size(); at += 16) take(at);
    take(text.size() - 16);
    return {static_cast<size_t>(std::bit_width(filled << 1 | 1)) - 1, high == 0};
  }
#endif
  return CopyByWords(text, to);
}

// These write a value as text and return its size, or 0 if it is blank or out of the ordinary.
inline size_t CopyDate(Bytes stored, uint8_t* to) {
  const auto word = LoadLe<uint64_t>(stored.data());
  PutWithDashes(word, to);
  return IsOnCalendar(ReadDateDigits(word)) ? kIsoDateSize : 0;
}

inline size_t CopyDateTime(Bytes stored, uint8_t* to) {
  const auto moment = LoadLe<Moment>(stored.data());
  if (!moment.is_valid()) return 0;
  FormatInstant(moment, to);
  return kIsoInstantSize;
}

inline size_t CopyDigits(Bytes stored, uint8_t* to) {
  const Bytes text = TrimLeft(stored, ' ');
  const size_t first = !text.empty() && text[0] == '-' ? 1 : 0;
  size_t point = text.size();
  uint8_t bits = 0;
  for (size_t i = first; i < text.size(); ++i) {
    if (IsDigit(text[i])) {
      bits |= text[i] - '0';
    } else if (text[i] == '.' && point == text.size()) {
      point = i;
    } else {
      return 0;
    }
  }
  if (point == first || point + 1 == text.size() || (text[first] == '0' && point > first + 1) ||
      (first > 0 && bits == 0))
    return 0;
  CopyShort(to, text.data(), text.size());
  return text.size();
}

// These give NaN for a value that is blank or out of the ordinary.
inline double Integer(const uint8_t* stored) { return LoadLe<int32_t>(stored); }

inline double Double(const uint8_t* stored) {
  const auto value = LoadLe<double>(stored);
  return std::isfinite(value) ? value : std::nan("");
}

inline double Currency(const uint8_t* stored) {
  const auto units = static_cast<double>(LoadLe<int64_t>(stored));
  return std::abs(units) < 0x1p53 ? units / 10000 : std::nan("");
}

inline double UnixTime(Moment moment) {
  constexpr double kUnixEpochDay = 2440588;
  return moment.is_valid() ? (moment.day - kUnixEpochDay) * kMsPerDay + moment.time : std::nan("");
}

inline double DateObject(const uint8_t* stored) {
  return UnixTime({static_cast<uint32_t>(ParseDate(stored)), 0});
}

inline double DateTimeObject(const uint8_t* stored) { return UnixTime(LoadLe<Moment>(stored)); }

}  // namespace xbase::cell
