#pragma once

#include <array>
#include <cmath>

#include "base/number_text.h"

namespace xbase {

// Writes many values of one N or F field, which starts out blank. It rounds as `digitsWriter` in
// lib/codec/number-writers.ts does.
class NumberPrinter {
 public:
  NumberPrinter(uint32_t length, uint32_t decimals) : length_(length), decimals_(decimals) {
    if (decimals > kMostDecimals) return;
    for (uint32_t i = 0; i < decimals; ++i) scale_ *= 10;
    const uint32_t point = decimals > 0 ? 1 : 0;
    for (uint32_t sign = 0; sign < 2; ++sign) {
      if (length <= uint64_t{decimals} + point + sign) continue;
      limits_[sign] = 1;
      for (uint32_t i = std::min(length - point - sign, kMostDigits); i > 0; --i)
        limits_[sign] *= 10;
    }
    if (decimals > 7) return;
    narrow_ = length < 8 + point;
    word_limit_ = 100'000'000;
    last_whole_ = uint64_t{1} << 8 * (7 - decimals);
  }

  // False, with nothing written, if the value is too large or the field too narrow.
  bool operator()(double value, uint8_t* field) const {
    const double magnitude = ToRound(std::fabs(value) * scale_);
    const bool negative = value < 0 && magnitude >= 1;
    if (!(magnitude < limits_[negative ? 1 : 0]))
      return limits_[0] > 0 && FormatShortest(value, decimals_, {field, length_});
    const auto whole = static_cast<uint64_t>(static_cast<int64_t>(magnitude));
    if (whole >= word_limit_) return FormatNumber(value, decimals_, {field, length_});
    std::array<uint8_t, 16> spare{};
    uint8_t* const end = narrow_ ? spare.data() + spare.size() : field + length_;
    uint8_t* const start = PutWord(whole, end);
    if (negative) start[-1] = '-';
    if (narrow_) CopyShort(field, end - length_, length_);
    return true;
  }

 private:
  static constexpr uint32_t kMostDigits = 14;
  static constexpr uint32_t kMostDecimals = 22;

  // Makes eight digits at once, with no branch on how many are shown. Returns where they start.
  uint8_t* PutWord(uint64_t value, uint8_t* end) const {
    const uint64_t fours = value / 10000 | value % 10000 << 32;
    const uint64_t hundreds = fours * 5243 >> 19 & 0x0000007F0000007F;
    const uint64_t twos = hundreds | (fours - hundreds * 100) << 16;
    const uint64_t tens = twos * 103 >> 10 & 0x000F000F000F000F;
    const uint64_t digits = tens | (twos - tens * 10) << 8;
    const int blanks = std::countr_zero(digits | last_whole_) / 8;
    const uint64_t text = digits | kEachByte * ' ' | kEachByte * '0' << 8 * blanks;
    if (decimals_ == 0) {
      StoreLe(end - 8, text);
      return end - 8 + blanks;
    }
    // The point takes the place of the last whole digit, which moves up with those before it.
    const uint64_t fraction = text & ~((last_whole_ << 8) - 1);
    StoreLe(end - 8, fraction | last_whole_ * '.' | (text >> 8 & (last_whole_ - 1)));
    end[-9] = static_cast<uint8_t>(text);
    return end - 9 + blanks;
  }

  uint32_t length_;
  uint32_t decimals_;
  double scale_ = 1;
  std::array<double, 2> limits_{};  // Without and with a minus sign.
  bool narrow_ = false;             // PutWord would write before the field.
  uint64_t word_limit_ = 0;
  uint64_t last_whole_ = 0;  // The lowest bit of the byte that has the last whole digit.
};

}  // namespace xbase
