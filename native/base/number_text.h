#pragma once

#include <cmath>

#include "base/bytes.h"

namespace xbase {

// The number that `text` starts with: blanks, a sign, digits and one point. 0 if there is none.
double ParseLeadingNumber(Bytes text);

// The value of a field that holds blanks, a sign, digits and a point. NaN for anything else, and
// for no digits. It is quickest if the point is where `decimals` says.
double ParsePlainNumber(Bytes field, uint32_t decimals);

// The value of an N or F field, by the same rules as the row codec: NULs count as blanks, and
// exponents, decimal commas and thousands separators are read. Blank or unreadable is 0.
// `decimals` says where to expect the point, and whether 1,200 is a fraction.
double ParseNumberField(Bytes field, uint32_t decimals);

// Below this, a double has bits to spare, so a half can be told from its neighbours.
constexpr double kRoundingLimit = 1e14;

// The whole part of the result is `magnitude` as RoundDecimal rounds it, up to that limit.
inline double ToRound(double magnitude) { return magnitude * (1 + 0x1p-51) + 0.5; }

// Rounds halves away from zero, judging by the decimal value that was meant: 1.005 gives 1.01.
double RoundDecimal(double value, int decimals);

// Writes `value` right-aligned, rounded as RoundDecimal does. If it does not fit, fills `out`
// with asterisks and returns false.
bool FormatNumber(double value, uint32_t decimals, MutableBytes out);

// The shortest decimal that reads back as `magnitude`, times ten to the power of `places`, with a
// half rounded up. It is what `toUnits` in lib/codec/number-writers.ts makes of a number. The
// result must be below 10^19.
uint64_t ShortestUnits(double magnitude, uint32_t places);

// Writes that decimal at the right of `out`, with so many decimals. False, with nothing written,
// unless it fits with a digit before its point, and is below 10^18.
bool FormatShortest(double value, uint32_t decimals, MutableBytes out);

// Fills `out` with the last digits of `value`, zeros first.
void FormatDigits(uint64_t value, MutableBytes out);

// Maps doubles to integers that sort in the same order, and back. -0 maps as 0.
inline uint64_t OrderedBits(double value) {
  const auto bits = std::bit_cast<uint64_t>(value == 0 ? 0.0 : value);
  return (bits >> 63) != 0 ? ~bits : bits | uint64_t{1} << 63;
}

inline double FromOrderedBits(uint64_t bits) {
  return std::bit_cast<double>((bits >> 63) != 0 ? bits ^ uint64_t{1} << 63 : ~bits);
}

}  // namespace xbase
