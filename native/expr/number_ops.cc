// Arithmetic, comparisons of numbers, and numbers as text.

#include <cmath>

#include "base/number_text.h"
#include "expr/ops.h"

namespace xbase::expr {
namespace {

constexpr size_t kWidestNumber = 255;

template <auto compute>
void Unary(const Frame& f) {
  const double* a = f.in[0]->numbers.data();
  f.FillNumbers([=](size_t row) { return compute(a[row]); });
}

template <auto compute>
void Binary(const Frame& f) {
  const double* a = f.in[0]->numbers.data();
  const double* b = f.in[1]->numbers.data();
  f.FillNumbers([=](size_t row) { return compute(a[row], b[row]); });
}

double OrZero(double value) { return std::isnan(value) ? 0 : value; }

double Add(double a, double b) { return a + b; }
double Subtract(double a, double b) { return a - b; }
double Multiply(double a, double b) { return a * b; }
double Divide(double a, double b) { return b == 0 ? 0 : a / b; }
double Power(double a, double b) { return OrZero(std::pow(a, b)); }
double Abs(double a) { return std::abs(a); }
double Truncate(double a) { return std::trunc(a); }
double Floor(double a) { return std::floor(a); }
double Ceiling(double a) { return std::ceil(a); }
double SquareRoot(double a) { return a > 0 ? std::sqrt(a) : 0; }
double Exp(double a) { return std::exp(a); }
double Log(double a) { return a > 0 ? std::log(a) : 0; }
double Round(double a, double places) {
  return RoundDecimal(a, static_cast<int>(std::clamp(OrZero(places), -22.0, 22.0)));
}
double Equal(double a, double b) { return a == b ? 1 : 0; }
double Less(double a, double b) { return a < b ? 1 : 0; }
double LessOrEqual(double a, double b) { return a <= b ? 1 : 0; }

// Whole numbers are divided as such, since fmod takes a step for each bit of the quotient.
double Remainder(double a, double b) {
  if (std::abs(a) < 0x1p62 && std::abs(b) < 0x1p62) {
    const auto dividend = static_cast<int64_t>(a);
    const auto divisor = static_cast<int64_t>(b);
    if (divisor != 0 && static_cast<double>(dividend) == a && static_cast<double>(divisor) == b)
      return std::copysign(static_cast<double>(dividend % divisor), a);
  }
  return OrZero(std::fmod(a, b));
}

// Takes the sign of the divisor, where Remainder takes that of the dividend.
double Modulo(double a, double b) {
  const double rest = Remainder(a, b);
  return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

// Rounds the binary value itself, so 1.005, which lies just below the half, gives 1.00.
double RoundBinary(double value, uint32_t decimals) {
  const double scale = std::pow(10.0, decimals);
  const double scaled = std::abs(value) * scale;
  if (!(scaled < 0x1p52)) return value;
  const double whole = std::floor(scaled);
  const double excess = scaled - whole - 0.5;
  const bool up = excess > 0 || (excess == 0 && std::fma(std::abs(value), scale, -scaled) >= 0);
  return std::copysign((up ? whole + 1 : whole) / scale, value);
}

// As STR_MODES in lib/expression/functions/numbers.ts.
enum StrMode : uint8_t { kDecimalsGiveWay = 1, kBinaryRounding = 2 };

// Number, width, decimals. Operand 0 is a StrMode, or 0.
void Str(const Frame& f) {
  const uint32_t mode = f.operands[0];
  f.BuildTexts(
      [&](size_t row) { return ToCount(f.Number(1, row), kWidestNumber); },
      [&](size_t row, MutableBytes out) {
        auto decimals = static_cast<uint32_t>(ToCount(f.Number(2, row), kWidestNumber));
        const double given = f.Number(0, row);
        const double value = mode == kBinaryRounding ? RoundBinary(given, decimals) : given;
        while (!FormatNumber(value, decimals, out) && mode == kDecimalsGiveWay && decimals > 0)
          --decimals;
      });
}

// Turns the leading blanks of a formatted number into zeros, after its sign.
void ZeroFill(const Frame& f) {
  f.BuildTexts([&](size_t row) { return f.Text(0, row).size(); },
               [&](size_t row, MutableBytes out) {
                 const Bytes digits = TrimLeft(f.Text(0, row), ' ');
                 uint8_t* start = std::fill_n(out.data(), out.size() - digits.size(), '0');
                 CopyBytes(start, digits);
                 if (!digits.empty() && *start == '-') std::swap(*start, out[0]);
               });
}

// Big-endian bytes that sort as the number does. Operand 0 is the size: 1, 2 or 4 for an integer,
// 8 for a double.
void SortableBytes(const Frame& f) {
  const size_t size = std::clamp<size_t>(f.operands[0], 1, 8);
  const double half = std::ldexp(1, static_cast<int>(8 * size - 1));
  f.BuildTexts([&](size_t) { return size; },
               [&](size_t row, MutableBytes out) {
                 const double value = OrZero(f.Number(0, row));
                 uint64_t bits = size == 8
                                     ? OrderedBits(value)
                                     : static_cast<uint64_t>(
                                           std::clamp(std::trunc(value), -half, half - 1) + half);
                 for (size_t i = size; i-- > 0; bits >>= 8) out[i] = static_cast<uint8_t>(bits);
               });
}

}  // namespace

std::vector<Op> NumberOps() {
  return {
      {"add", "n:nn", Binary<Add>},
      {"subtract", "n:nn", Binary<Subtract>},
      {"multiply", "n:nn", Binary<Multiply>},
      {"divide", "n:nn", Binary<Divide>},
      {"remainder", "n:nn", Binary<Remainder>},
      {"modulo", "n:nn", Binary<Modulo>},
      {"power", "n:nn", Binary<Power>},
      {"round", "n:nn", Binary<Round>},
      {"equal", "n:nn", Binary<Equal>},
      {"less", "n:nn", Binary<Less>},
      {"lessOrEqual", "n:nn", Binary<LessOrEqual>},
      {"abs", "n:n", Unary<Abs>},
      {"truncate", "n:n", Unary<Truncate>},
      {"floor", "n:n", Unary<Floor>},
      {"ceiling", "n:n", Unary<Ceiling>},
      {"squareRoot", "n:n", Unary<SquareRoot>},
      {"exp", "n:n", Unary<Exp>},
      {"log", "n:n", Unary<Log>},
      {"str", "t:nnn", Str},
      {"zeroFill", "t:t", ZeroFill},
      {"sortableBytes", "t:n", SortableBytes},
      {"val", "n:t",
       [](const Frame& f) {
         f.FillNumbers([&](size_t row) { return ParseLeadingNumber(f.Text(0, row)); });
       }},
  };
}

}  // namespace xbase::expr
