#include "index/btree/layout.h"

#include "base/number_text.h"
#include "index/key_format.h"

// A stored decimal is 0x34 + exponent, then 0x80 if negative + 4 * digits + 1, then the digits.
namespace xbase::btree {
namespace {

constexpr size_t kDigitsAt = 2;
constexpr size_t kMostDigits = 20;
constexpr uint8_t kNegative = 0x80;
constexpr uint8_t kZeroExponent = 0x34;

void InvertMagnitude(uint8_t* key) {
  std::transform(key + 1, key + kLongestCodedKey, key + 1, std::bit_not<>());
}

void DecodeDecimal(const uint8_t* stored, uint8_t* out) {
  const size_t digits = std::min<size_t>(stored[1] >> 2 & 0x1F, kMostDigits);
  std::memset(out, 0, kLongestCodedKey);
  out[0] = static_cast<uint8_t>(DecimalSign::kZero);
  if (digits == 0 || stored[kDigitsAt] == 0) return;
  const bool negative = (stored[1] & kNegative) != 0;
  out[0] = static_cast<uint8_t>(negative ? DecimalSign::kNegative : DecimalSign::kPositive);
  out[1] = stored[0];
  for (size_t i = 0; 2 * i < digits; ++i)
    out[kDigitsAt + i] = stored[kDigitsAt + i] & (2 * i + 1 == digits ? 0xF0 : 0xFF);
  if (negative) InvertMagnitude(out);
}

void EncodeDecimal(const uint8_t* key, uint8_t* out) {
  const auto sign = static_cast<DecimalSign>(key[0]);
  std::memcpy(out, key, kLongestCodedKey);
  if (sign == DecimalSign::kNegative) InvertMagnitude(out);
  const Bytes pairs = TrimRight({out + kDigitsAt, kMostDigits / 2}, 0);
  const size_t digits = 2 * pairs.size() - (!pairs.empty() && (pairs.back() & 0x0F) == 0 ? 1 : 0);
  out[0] = sign == DecimalSign::kZero ? kZeroExponent : out[1];
  out[1] = static_cast<uint8_t>((sign == DecimalSign::kNegative ? kNegative : 0) + 4 * digits + 1);
}

}  // namespace

void DecodeKey(const Layout& layout, const uint8_t* stored, uint8_t* out) {
  switch (layout.code) {
    case KeyCode::kPlain: std::memcpy(out, stored, layout.key_length); break;
    case KeyCode::kDouble: StoreBe(out, OrderedBits(LoadLe<double>(stored))); break;
    case KeyCode::kDate:
      StoreBe(out, OrderedBits(std::min(LoadLe<double>(stored), kBlankDateLast)));
      break;
    case KeyCode::kDecimal: DecodeDecimal(stored, out); break;
  }
}

void EncodeKey(const Layout& layout, const uint8_t* key, uint8_t* out) {
  switch (layout.code) {
    case KeyCode::kPlain: std::memcpy(out, key, layout.key_length); break;
    case KeyCode::kDouble:
    case KeyCode::kDate: StoreLe(out, FromOrderedBits(LoadBe<uint64_t>(key))); break;
    case KeyCode::kDecimal: EncodeDecimal(key, out); break;
  }
}

}  // namespace xbase::btree
