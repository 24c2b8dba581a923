#include "index/key_format.h"

#include <charconv>
#include <cmath>
#include <cstdlib>

#include "base/calendar.h"
#include "base/number_text.h"
#include "index/general_collation.h"

namespace xbase {
namespace {

constexpr uint8_t kNotNull = 0x80;
constexpr double kSecondsPerDay = 86400;
constexpr size_t kDecimalSize = 12;

// 0 for kinds of any length.
uint32_t FixedLength(KeyKind kind) {
  switch (kind) {
    case KeyKind::kText:
    case KeyKind::kGeneral:
    case KeyKind::kNumberText: return 0;
    case KeyKind::kLogical: return 1;
    case KeyKind::kInteger: return 4;
    case KeyKind::kDecimal: return kDecimalSize;
    default: return 8;
  }
}

void StoreDouble(uint8_t* out, double value) { StoreBe(out, OrderedBits(value)); }
// The extra half millisecond keeps a key for xx.500 from rounding down by its last bit.
double LoadSeconds(const uint8_t* key) {
  return std::floor(FromOrderedBits(LoadBe<uint64_t>(key)) * kSecondsPerDay + 0.5005);
}
// Multiplying by the reciprocal gives the same last bit as Visual FoxPro.
void StoreSeconds(uint8_t* out, double seconds) {
  StoreDouble(out, seconds * (1 / kSecondsPerDay));
}

double Clamp(double value, double low, double high) {
  return std::isnan(value) ? 0 : std::clamp(value, low, high);
}
int32_t ToInteger(double value) { return static_cast<int32_t>(Clamp(value, INT32_MIN, INT32_MAX)); }

int64_t ToCurrency(const expr::Value& value) {
  if (value.text.size() == 8) return LoadLe<int64_t>(value.text.data());
  return static_cast<int64_t>(Clamp(std::round(value.number * 10000), -0x1p63, 0x1p63 - 1024));
}

bool IsPlainNumber(std::string_view text) {
  return text.find_first_not_of("0123456789.", text.starts_with('-') ? 1 : 0) ==
             std::string_view::npos &&
         text.find('.') == text.rfind('.');
}

double NumberOf(const expr::Value& value) {
  return value.kind == expr::Kind::kText ? ParseNumberField(value.text, 0) : value.number;
}

// As FormatNumber, but digit for digit. False unless `digits` is a plain number that fits as it is.
bool CopyDigits(Bytes digits, uint32_t decimals, MutableBytes out) {
  const std::string_view text = AsText(TrimLeft(digits, ' '));
  const size_t whole = std::min(text.find('.'), text.size());
  const size_t after = decimals == 0 ? 0 : decimals + size_t{1};
  if (!IsPlainNumber(text) || text.find_first_of("123456789") == std::string_view::npos ||
      text.size() - whole > after || whole + after > out.size()) {
    return false;
  }
  std::fill(out.begin(), out.end(), '0');
  CopyBytes(&out[out.size() - after - whole], AsBytes(text));
  if (after > 0) out[out.size() - after] = '.';
  return true;
}

bool EncodeNumberText(const expr::Value& value, uint32_t decimals, MutableBytes out) {
  const bool copied = value.kind == expr::Kind::kText && CopyDigits(value.text, decimals, out);
  if (!copied && !FormatNumber(NumberOf(value), decimals, out)) return false;
  const bool negative = std::find(out.begin(), out.end(), '-') != out.end();
  for (uint8_t& byte : out) {
    if (byte == ' ' || byte == '-') byte = '0';
    if (negative && byte != '.') byte = static_cast<uint8_t>(0x5C - byte);
  }
  return true;
}

// `text` is a sign, digits and a point, and is worth that times 10^`exponent`.
void EncodeDigits(std::string_view text, int exponent, MutableBytes out) {
  std::fill(out.begin(), out.end(), 0);
  size_t digits = 0;
  bool fraction = false;
  for (const char character : text) {
    fraction = fraction || character == '.';
    if (!IsDigit(character)) continue;
    if (digits == 0 && character == '0') {
      exponent -= fraction ? 1 : 0;
      continue;
    }
    exponent += fraction ? 0 : 1;
    if (digits < 20) out[2 + digits / 2] |= (character - '0') << (digits % 2 == 0 ? 4 : 0);
    ++digits;
  }
  const bool negative = text.find('-') != std::string_view::npos;
  out[0] = static_cast<uint8_t>(digits == 0 ? DecimalSign::kZero
                                : negative  ? DecimalSign::kNegative
                                            : DecimalSign::kPositive);
  if (digits == 0) return;
  out[1] = static_cast<uint8_t>(std::clamp(0x34 + exponent, 0, 0xFF));
  if (negative) std::transform(out.begin() + 1, out.end(), out.begin() + 1, std::bit_not<>());
}

void EncodeDecimal(const expr::Value& value, MutableBytes out) {
  const std::string_view digits = AsText(TrimLeft(value.text, ' '));
  if (value.kind == expr::Kind::kText && IsPlainNumber(digits)) return EncodeDigits(digits, 0, out);
  const double number = NumberOf(value);
  // Whole numbers keep every digit that a double holds. Others get the 15 that can be trusted.
  const bool whole = std::abs(number) < 0x1p53 && number == std::trunc(number);
  std::array<char, 32> text{};
  char* const last = &text.back();
  if (whole) {
    const char* end = std::to_chars(text.data(), last, static_cast<int64_t>(number)).ptr;
    return EncodeDigits({text.data(), end}, 0, out);
  }
  std::to_chars(text.data(), last, Clamp(number, -1e200, 1e200), std::chars_format::scientific, 14);
  const char* exponent = std::strchr(text.data(), 'e');
  EncodeDigits({text.data(), exponent}, static_cast<int>(std::strtol(exponent + 1, nullptr, 10)),
               out);
}

}  // namespace

KeyFormat::KeyFormat(KeyKind kind, const TagHeader& header)
    : kind_(kind),
      length_(header.key_length),
      decimals_(header.decimals),
      nullable_(header.nullable) {
  const uint32_t fixed = FixedLength(kind);
  if (length_ <= prefix() || length_ > kLongestKey || (fixed != 0 && length_ - prefix() != fixed)) {
    Fail(Code::kInvalidArgument, "Tag ", header.name, " cannot have keys of ", length_,
         " bytes for its type.");
  }
}

uint8_t KeyFormat::pad() const {
  return kind_ == KeyKind::kText || kind_ == KeyKind::kDateText ? ' ' : 0;
}

void KeyFormat::Encode(const expr::Value& value, uint8_t* out) const {
  if (nullable_ && value.null) {
    std::fill_n(out, length_, 0);
    return;
  }
  if (nullable_) out[0] = kNotNull;
  EncodeValue(value, {out + prefix(), length_ - prefix()});
}

void KeyFormat::EncodeValue(const expr::Value& value, MutableBytes out) const {
  switch (kind_) {
    case KeyKind::kText: CopyPadded(out, value.text, ' '); break;
    case KeyKind::kGeneral: EncodeGeneral(value.text, out); break;
    case KeyKind::kLogical: out[0] = value.number != 0 ? 'T' : 'F'; break;
    case KeyKind::kDouble: StoreDouble(out.data(), value.number); break;
    case KeyKind::kInteger:
      StoreBe(out.data(), static_cast<uint32_t>(ToInteger(value.number)) ^ 0x80000000);
      break;
    case KeyKind::kCurrency:
      StoreBe(out.data(), static_cast<uint64_t>(ToCurrency(value)) ^ uint64_t{1} << 63);
      break;
    case KeyKind::kDateTime: StoreSeconds(out.data(), std::round(value.number / 1000)); break;
    case KeyKind::kDateText: FormatDate(value.number, out.data()); break;
    case KeyKind::kNumberText: EncodeNumberText(value, decimals_, out); break;
    case KeyKind::kDecimal: EncodeDecimal(value, out); break;
    case KeyKind::kDateBlankLast:
      StoreDouble(out.data(), value.number == 0 ? kBlankDateLast : value.number);
      break;
  }
}

void KeyFormat::Bound(const expr::Value& value, Side side, Match match, KeyBound& out) const {
  Encode(value, out.storage.data());
  out.size = length_;
  out.inclusive = true;
  if (IsNull(out.storage.data())) return;
  const MutableBytes key(out.storage.data() + prefix(), length_ - prefix());
  // The key that was made lies below the value if `order` is negative, and above it if positive.
  const auto missed = [&](double order) {
    out.inclusive = order == 0 || (order > 0) == (side == Side::kLow);
  };
  if (kind_ == KeyKind::kText) {
    if (match == Match::kPrefix)
      out.size = static_cast<uint32_t>(prefix() + std::min(key.size(), value.text.size()));
    const Bytes excess = TrimLeft(value.text.subspan(std::min(key.size(), value.text.size())), ' ');
    if (!excess.empty()) missed(' ' - excess[0]);
  } else if (kind_ == KeyKind::kGeneral && match == Match::kPrefix) {
    out.size = static_cast<uint32_t>(prefix() + EncodeGeneral(value.text, key));
  } else if (kind_ == KeyKind::kInteger) {
    missed(ToInteger(value.number) - value.number);
  } else if (kind_ == KeyKind::kCurrency && value.kind == expr::Kind::kNumber) {
    missed(static_cast<double>(ToCurrency(value)) / 10000 - value.number);
  } else if (kind_ == KeyKind::kNumberText) {
    const double number = NumberOf(value);
    std::array<uint8_t, kLongestKey> storage;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    const MutableBytes text(storage.data(), key.size());
    if (value.kind == expr::Kind::kText && CopyDigits(value.text, decimals_, text)) return;
    if (FormatNumber(number, decimals_, text)) return missed(ParseNumberField(text, 0) - number);
    std::fill(key.begin(), key.end(), number < 0 ? 0 : 0xFF);
  } else if (IsInexact()) {
    Widen(out.storage.data(), side);
  }
}

void KeyFormat::Canonicalize(uint8_t* key) const {
  if (IsInexact() && !IsNull(key)) StoreSeconds(key + prefix(), LoadSeconds(key + prefix()));
}

void KeyFormat::Widen(uint8_t* key, Side side) const {
  // A key is good to about 0.04 ms, so the seconds are parted between two milliseconds.
  if (IsInexact() && !IsNull(key))
    StoreSeconds(key + prefix(),
                 LoadSeconds(key + prefix()) + (side == Side::kLow ? -0.5005 : 0.4995));
}

}  // namespace xbase
