#pragma once

#include <array>

#include "expr/column.h"
#include "index/tag.h"

namespace xbase {

// How a value becomes a key.
enum class KeyKind : uint8_t {
  kText,           // As it is, padded with blanks.
  kGeneral,        // Visual FoxPro's GENERAL collation of cp1252 text.
  kLogical,        // T or F.
  kDouble,         // CDX and NDX numbers and dates: OrderedBits, big-endian.
  kInteger,        // CDX, 4 bytes.
  kCurrency,       // CDX. A text value is the field's own 8 bytes.
  kDateTime,       // CDX: days as kDouble, to the second.
  kDateText,       // NTX: YYYYMMDD.
  kNumberText,     // NTX: zero-filled digits, complemented when negative. Text is as for kDecimal.
  kDecimal,        // MDX, 12 bytes, see below. A text value is the field's own digits.
  kDateBlankLast,  // MDX: as kDouble, with 1e100 for blank.
};

// A kDecimal key for 0.d1d2d3... x 10^e is a sign byte, 0x34 + e, and 20 digits, two to a byte.
// All but the sign is inverted in a negative number, and 0 in zero.
enum class DecimalSign : uint8_t { kNegative, kZero, kPositive };

constexpr double kBlankDateLast = 1e100;

// One end of a range of keys. It is compared with as many leading bytes of a key as it has.
struct KeyBound {  // NOLINT(cppcoreguidelines-pro-type-member-init): `storage` is filled on use
  std::array<uint8_t, kLongestKey> storage;
  uint32_t size = 0;
  bool inclusive = true;

  Bytes bytes() const { return {storage.data(), size}; }
};

enum class Side : uint8_t { kLow, kHigh };
enum class Match : uint8_t { kWhole, kPrefix };

class KeyFormat {
 public:
  // Throws Error(kInvalidArgument) if keys of `kind` cannot have the length that `header` gives.
  KeyFormat(KeyKind kind, const TagHeader& header);

  KeyKind kind() const { return kind_; }
  uint32_t length() const { return length_; }
  uint8_t pad() const;

  // Writes length() bytes. Where the tag is not nullable, NULL is written as the value beneath it.
  void Encode(const expr::Value& value, uint8_t* out) const;

  // The lowest or highest keys that can stand for `value`. If none can, as for 1.5 among integers,
  // the two bounds enclose nothing. With kPrefix, shorter text matches all keys that start with it.
  void Bound(const expr::Value& value, Side side, Match match, KeyBound& out) const;

  // Engines differ in the last bits of date-time keys. For those, these give the key that Encode
  // would, and the ends of the keys that stand for the same second.
  bool IsInexact() const { return kind_ == KeyKind::kDateTime; }
  void Canonicalize(uint8_t* key) const;
  void Widen(uint8_t* key, Side side) const;

 private:
  void EncodeValue(const expr::Value& value, MutableBytes out) const;
  size_t prefix() const { return nullable_ ? 1 : 0; }
  bool IsNull(const uint8_t* key) const { return nullable_ && key[0] == 0; }

  KeyKind kind_;
  uint32_t length_;
  uint32_t decimals_;
  bool nullable_;
};

}  // namespace xbase
