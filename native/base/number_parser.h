#pragma once

#include "base/number_text.h"
#include "base/sse2.h"

namespace xbase {

// ParsePlainNumber for many values of one field. SSE2 takes all the bytes of a usual value at once,
// with no branch on its sign or size.
class NumberParser {
 public:
  NumberParser(uint32_t length, uint32_t decimals) : length_(length), decimals_(decimals) {
#ifdef XBASE_HAS_SSE2
    if (length > kLanes || decimals + 1 > length) return;
    // The field is taken as the last `length` of 16 lanes.
    const uint32_t point = decimals == 0 ? 0 : kLanes - 1 - decimals;
    const __m128i lanes = _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    whole_ = _mm_cmplt_epi8(lanes, _mm_set1_epi8(static_cast<char>(point)));
    point_bit_ = decimals == 0 ? 0 : 1U << point;
    field_bits_ = kAllLanes << (kLanes - length) & kAllLanes;
    for (uint32_t place = 0; place < decimals; ++place) scale_ *= 10;
#endif
  }

  double operator()(const uint8_t* field) const {
#ifdef XBASE_HAS_SSE2
    if (field_bits_ != 0) {
      const __m128i bytes = Load(field);
      const __m128i values = _mm_sub_epi8(bytes, _mm_set1_epi8('0'));
      const __m128i are_digits = _mm_cmpeq_epi8(_mm_min_epu8(values, _mm_set1_epi8(9)), values);
      const uint32_t digits = _mm_movemask_epi8(are_digits);
      const uint32_t filled = digits | point_bit_;
      const uint32_t first = filled & (0 - filled);
      const uint32_t minus = LanesOf(bytes, '-') & first >> 1;
      const uint32_t faults = ((filled + first) ^ (kAllLanes + 1)) |
                              (point_bit_ & ~LanesOf(bytes, '.')) |
                              ((filled | minus | LanesOf(bytes, ' ')) ^ field_bits_);
      if (faults == 0) {
        const double magnitude = Combine(_mm_and_si128(values, are_digits)) / scale_;
        const uint64_t sign = uint64_t{minus != 0 ? 1U : 0U} << 63;
        return std::bit_cast<double>(std::bit_cast<uint64_t>(magnitude) | sign);
      }
    }
#endif
    return ParsePlainNumber({field, length_}, decimals_);
  }

 private:
#ifdef XBASE_HAS_SSE2
  static constexpr uint32_t kLanes = 16;
  static constexpr uint32_t kAllLanes = 0xFFFF;

  static uint32_t LanesOf(__m128i bytes, char wanted) {
    return _mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(wanted)));
  }

  // The lanes before the field are 0.
  __m128i Load(const uint8_t* field) const {
    const uint64_t last = length_ < 8 ? LoadShort({field, length_}) << 8 * (8 - length_)
                                      : LoadLe<uint64_t>(field + length_ - 8);
    const uint64_t first = length_ > 8 ? LoadLe<uint64_t>(field) << 8 * (kLanes - length_) : 0;
    return _mm_set_epi64x(static_cast<int64_t>(last), static_cast<int64_t>(first));
  }

  // The digits as one whole number, with the gap at the point closed.
  double Combine(__m128i digits) const {
    digits = _mm_or_si128(_mm_slli_si128(_mm_and_si128(digits, whole_), 1),
                          _mm_andnot_si128(whole_, digits));
    const __m128i twos = _mm_srli_epi16(_mm_mullo_epi16(digits, _mm_set1_epi16(10 << 8 | 1)), 8);
    const __m128i fours = _mm_madd_epi16(twos, _mm_set1_epi32(1 << 16 | 100));
    const int64_t eights = _mm_cvtsi128_si64(
        _mm_madd_epi16(_mm_packs_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10000)));
    return static_cast<double>((eights & UINT32_MAX) * 100000000 + (eights >> 32));
  }

  __m128i whole_ = _mm_setzero_si128();  // The lanes before the point.
  uint32_t point_bit_ = 0;
  uint32_t field_bits_ = 0;  // 0 if the field is too long.
  double scale_ = 1;
#endif
  uint32_t length_;
  uint32_t decimals_;
};

}  // namespace xbase
