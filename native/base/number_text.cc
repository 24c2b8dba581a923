#include "base/number_text.h"

#include <array>
#include <charconv>
#include <cmath>

#include <cstdlib>
#include <optional>

namespace xbase {
namespace {

constexpr std::array<double, 23> kPowersOfTen = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                 1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
constexpr size_t kExactDigits = 15;
constexpr uint64_t kSpaces = kEachByte * ' ';

struct Decimal {
  double value = 0;
  size_t size = 0;  // Bytes read. 0 if there was no digit.
};

// Reads a sign, digits and at most one point from the start of `text`.
Decimal ReadDecimal(Bytes text) {
  constexpr auto kExactLimit = static_cast<uint64_t>(kPowersOfTen[kExactDigits]);
  const bool negative = !text.empty() && text[0] == '-';
  size_t end = negative || (!text.empty() && text[0] == '+') ? 1 : 0;
  uint64_t mantissa = 0;
  size_t digits = 0;
  size_t decimals = 0;
  bool exact = true;
  for (bool point = false; end < text.size(); ++end) {
    if (text[end] == '.' && !point) {
      point = true;
      continue;
    }
    if (!IsDigit(text[end])) break;
    ++digits;
    if (mantissa < kExactLimit / 10 && decimals + 1 < kPowersOfTen.size()) {
      mantissa = mantissa * 10 + (text[end] - '0');
      decimals += point ? 1 : 0;
    } else {
      // Zeros that end a fraction change nothing.
      exact = exact && point && text[end] == '0';
    }
  }
  if (digits == 0) return {};
  if (!exact) return {std::strtod(std::string(AsText(text.first(end))).c_str(), nullptr), end};
  const double value = static_cast<double>(mantissa) / kPowersOfTen[decimals];
  return {negative ? -value : value, end};
}

// A number as `digits` divided by ten to the power of `places`.
struct Scaled {
  uint64_t digits = 0;
  int places = 0;
};

// The shortest decimal that reads back as `magnitude`, which is finite. Zeros may follow it.
Scaled Shortest(double magnitude) {
  // Two decimals of up to 15 digits never read as the same double.
  constexpr int kUsualPlaces = 4;
  if (magnitude < kPowersOfTen[kExactDigits - kUsualPlaces]) {
    const auto units = static_cast<int64_t>(ToRound(magnitude * kPowersOfTen[kUsualPlaces]));
    if (static_cast<double>(units) / kPowersOfTen[kUsualPlaces] == magnitude)
      return {static_cast<uint64_t>(units), kUsualPlaces};
  }
  std::array<char, 32> text{};
  const char* const end = std::to_chars(text.data(), text.data() + text.size(), magnitude,
                                        std::chars_format::scientific)
                              .ptr;
  Scaled scaled{0, -1};
  const char* at = text.data();
  for (; *at != 'e'; ++at) {
    if (*at == '.') continue;
    scaled = {scaled.digits * 10 + (*at - '0'), scaled.places + 1};
  }
  int exponent = 0;
  std::from_chars(at + (at[1] == '+' ? 2 : 1), end, exponent);
  return {scaled.digits, scaled.places - exponent};
}

// Its digits for so many places. Those must be below 10^19.
uint64_t Rescale(Scaled scaled, int places) {
  const int shift = std::abs(places - scaled.places);
  if (shift > 19) return 0;
  const auto power = static_cast<uint64_t>(kPowersOfTen[shift]);
  return places >= scaled.places ? scaled.digits * power : (scaled.digits + power / 2) / power;
}

// Whether `mark` splits the whole part of `text` into groups of three, as commas do in 1,200.00.
bool HasThousands(std::string_view text, char mark, char point) {
  const size_t end = std::min(text.find(point), text.size());
  const size_t first = text.find(mark);
  if (first >= end) return false;
  const size_t sign = text[0] == '-' || text[0] == '+' ? 1 : 0;
  if (first == sign || first > sign + 3 || text[sign] == '0' || (end - first) % 4 != 0)
    return false;
  for (size_t i = sign; i < text.size(); ++i) {
    const bool due = i >= first && i < end && (i - first) % 4 == 0;
    if (i != end && (due ? text[i] != mark : !IsDigit(text[i]))) return false;
  }
  return true;
}

double ParseUnusual(Bytes field, uint32_t decimals) {
  std::string text(AsText(field));
  std::replace(text.begin(), text.end(), '\0', ' ');
  text = std::string(AsText(TrimLeft(TrimRight(AsBytes(text), ' '), ' ')));
  const auto commas = std::count(text.begin(), text.end(), ',');
  const bool lone_comma = commas == 1 && text.find('.') == std::string::npos;
  if (HasThousands(text, ',', '.') && !(lone_comma && decimals > 0)) {
    std::erase(text, ',');
  } else if (lone_comma || (commas == 1 && HasThousands(text, '.', ','))) {
    std::erase(text, '.');
    text[text.find(',')] = '.';
  }
  if (text.find_first_not_of("0123456789+-.eE") != std::string::npos) return 0;
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  return *end == '\0' && std::isfinite(value) ? value : 0;
}

// The value of eight bytes, each a digit or a blank.
uint64_t EightDigits(uint64_t word) {
  word = (word & kEachByte * 0x0F) * 2561 >> 8;
  word = (word & 0x00FF00FF00FF00FF) * 6553601 >> 16;
  return (word & 0x0000FFFF0000FFFF) * 42949672960001 >> 32;
}

// 0xFF for each byte of `word` that could be a digit rather than a blank.
uint64_t DigitMask(uint64_t word) { return (word >> 4 & kEachByte) * 0xFF; }

// Zero if `word` is blanks followed by digits.
uint64_t Irregularities(uint64_t word) {
  const uint64_t digits = DigitMask(word);
  const uint64_t values = word ^ kSpaces ^ (digits & kEachByte * 0x10);
  const uint64_t above_nine = (values | (values + kEachByte * 6)) & kEachByte * 0xF0;
  return above_nine | (values & ~digits) | (digits << 8 & ~digits);
}

// The `size` bytes of `word`, from 0 to 7, after as many blanks as make eight.
uint64_t AlignRight(uint64_t word, size_t size) {
  return word << 8 << (56 - 8 * size) | kSpaces >> 8 * size;
}

// The usual form of a field of up to 16 bytes, unsigned, read without a branch per digit.
inline std::optional<double> ParseAligned(Bytes field, uint32_t decimals) {
  const size_t size = field.size();
  if (size > 16 || decimals >= 8) return {};
  uint64_t low = size < 8 ? AlignRight(LoadShort(field), size) : LoadLe<uint64_t>(&field[size - 8]);
  uint64_t high = size <= 8 ? kSpaces : LoadLe<uint64_t>(field.data());
  if (size > 8 && size < 16) high = AlignRight(high, size - 8);
  if (low >> 56 == ' ') return {};
  if (decimals > 0) {
    const uint32_t point = 8 * (7 - decimals);
    if ((low >> point & 0xFFFF) - 0x3000 > 0x09FF || (low >> point & 0xFF) != '.') return {};
    const uint64_t whole = low & ((uint64_t{1} << point) - 1);
    low = (low & ~uint64_t{0} << (point + 8)) | whole << 8 | high >> 56;
    high = high << 8 | ' ';
  }
  const uint64_t gap = DigitMask(high) >> 56 & ~DigitMask(low);
  if ((Irregularities(high) | Irregularities(low) | gap) != 0) return {};
  const auto mantissa = static_cast<int64_t>(EightDigits(high) * 100000000 + EightDigits(low));
  return static_cast<double>(mantissa) / kPowersOfTen[decimals];
}

}  // namespace

double ParseLeadingNumber(Bytes text) { return ReadDecimal(TrimLeft(text, ' ')).value; }

double ParsePlainNumber(Bytes field, uint32_t decimals) {
  if (const auto value = ParseAligned(field, decimals)) return *value;
  const Bytes text = TrimLeft(field, ' ');
  const Decimal decimal = ReadDecimal(text);
  return decimal.size == text.size() && !text.empty() ? decimal.value : std::nan("");
}

double ParseNumberField(Bytes field, uint32_t decimals) {
  const double value = ParsePlainNumber(field, decimals);
  if (!std::isnan(value)) return value;
  return TrimRight(field, ' ').empty() ? 0 : ParseUnusual(field, decimals);
}

double RoundDecimal(double value, int decimals) {
  const double scale = kPowersOfTen[std::min<size_t>(std::abs(int64_t{decimals}), 22)];
  const double scaled = decimals < 0 ? std::abs(value) / scale : std::abs(value) * scale;
  if (!(scaled < 0x1p52)) return value;
  const double whole = scaled < kRoundingLimit ? std::floor(ToRound(scaled)) : std::round(scaled);
  return std::copysign(decimals < 0 ? whole * scale : whole / scale, value);
}

bool FormatNumber(double value, uint32_t decimals, MutableBytes out) {
  std::array<char, 340> text;  // NOLINT(cppcoreguidelines-pro-type-member-init): filled below
  std::string_view digits;
  decimals = std::min<uint32_t>(decimals, 22);
  const double scaled = std::abs(value) * kPowersOfTen[decimals];
  if (scaled < kRoundingLimit) {
    auto rest = static_cast<uint64_t>(ToRound(scaled));
    const bool negative = value < 0 && rest != 0;
    size_t start = text.size();
    for (uint32_t place = 0; place <= decimals || rest != 0; ++place, rest /= 10) {
      if (place == decimals && place > 0) text[--start] = '.';
      text[--start] = static_cast<char>('0' + rest % 10);
    }
    // The zero before the point gives way when space is short, as in -.50.
    if (decimals > 0 && text[start] == '0' && text.size() - start + (negative ? 1 : 0) > out.size())
      ++start;
    if (negative) text[--start] = '-';
    digits = {text.data() + start, text.size() - start};
  } else if (std::isfinite(value)) {
    const int places = static_cast<int>(decimals);
    const char* const end =
        std::to_chars(text.data(), text.data() + text.size(), RoundDecimal(value, places),
                      std::chars_format::fixed, places)
            .ptr;
    digits = {text.data(), static_cast<size_t>(end - text.data())};
  }
  if (digits.empty() || digits.size() > out.size()) {
    std::fill(out.begin(), out.end(), '*');
    return false;
  }
  CopyBytes(std::fill_n(out.data(), out.size() - digits.size(), ' '), AsBytes(digits));
  return true;
}

uint64_t ShortestUnits(double magnitude, uint32_t places) {
  const double scaled = magnitude * kPowersOfTen[places];
  const auto units = static_cast<uint64_t>(ToRound(scaled));
  // The product may be off by its last bits, which matter only beside a half.
  if (std::abs(scaled - static_cast<double>(units)) < 0.5 - scaled * 0x1p-50) return units;
  return Rescale(Shortest(magnitude), static_cast<int>(places));
}

bool FormatShortest(double value, uint32_t decimals, MutableBytes out) {
  if (!(std::abs(value) < 1e18) || decimals >= out.size()) return false;
  const Scaled shortest = Shortest(std::abs(value));
  const int places = std::clamp(shortest.places, 0, static_cast<int>(decimals));
  uint64_t rest = Rescale(shortest, places);
  const bool negative = value < 0 && rest != 0;
  int digits = places + 1;
  while (digits < 19 && rest >= static_cast<uint64_t>(kPowersOfTen[digits])) ++digits;
  const size_t whole = digits - places;
  if (whole + (decimals > 0 ? decimals + 1 : 0) + (negative ? 1 : 0) > out.size()) return false;
  uint8_t* at = out.data() + out.size() - (decimals - places);
  std::fill_n(at, decimals - places, '0');
  for (int place = 0; place < digits; ++place, rest /= 10) {
    if (place == places && decimals > 0) *--at = '.';
    *--at = static_cast<uint8_t>('0' + rest % 10);
  }
  if (negative) at[-1] = '-';
  return true;
}

void FormatDigits(uint64_t value, MutableBytes out) {
  for (size_t i = out.size(); i-- > 0; value /= 10) out[i] = static_cast<uint8_t>('0' + value % 10);
}

}  // namespace xbase
