// Three-valued logic, choices and NULLs.

#include "expr/ops.h"

namespace xbase::expr {
namespace {

// AND if `kDecider` is false, OR if it is true: that value on either side decides, even against
// NULL.
template <bool kDecider>
void Connect(const Frame& f) {
  const Column& a = *f.in[0];
  const Column& b = *f.in[1];
  f.out.has_nulls = a.has_nulls || b.has_nulls;
  if (!f.out.has_nulls) {
    const double* x = a.numbers.data();
    const double* y = b.numbers.data();
    f.FillNumbers(
        [=](size_t row) { return kDecider ? std::max(x[row], y[row]) : x[row] * y[row]; });
    return;
  }
  for (size_t row = 0; row < f.rows; ++row) {
    const auto decides = [row](const Column& side) {
      return !side.IsNull(row) && (side.numbers[row] != 0) == kDecider;
    };
    const bool decided = decides(a) || decides(b);
    f.out.numbers[row] = decided == kDecider ? 1 : 0;
    f.out.nulls[row] = !decided && (a.IsNull(row) || b.IsNull(row)) ? 1 : 0;
  }
}

void CopyRow(const Column& from, Column& to, size_t row) {
  if (to.kind == Kind::kText) {
    to.texts[row] = from.texts[row];
  } else {
    to.numbers[row] = from.numbers[row];
  }
  to.nulls[row] = from.IsNull(row) ? 1 : 0;
}

void Choose(const Frame& f) {
  f.out.has_nulls = f.in[1]->has_nulls || f.in[2]->has_nulls;
  for (size_t row = 0; row < f.rows; ++row)
    CopyRow(*f.in[f.in[0]->IsTrue(row) ? 1 : 2], f.out, row);
}

void NullIf(const Frame& f) {
  f.out.has_nulls = true;
  for (size_t row = 0; row < f.rows; ++row) {
    CopyRow(*f.in[0], f.out, row);
    if (f.in[1]->IsTrue(row)) f.out.nulls[row] = 1;
  }
}

void IsNull(const Frame& f) {
  f.out.has_nulls = false;
  f.FillNumbers([&](size_t row) { return f.in[0]->IsNull(row); });
}

}  // namespace

std::vector<Op> LogicOps() {
  constexpr Operands kPlain = Operands::kPlain;
  return {
      {"not", "n:n",
       [](const Frame& f) { f.FillNumbers([&](size_t row) { return 1 - f.Number(0, row); }); }},
      {"and", "n:nn", Connect<false>, kPlain, 0, Nulls::kOwn},
      {"or", "n:nn", Connect<true>, kPlain, 0, Nulls::kOwn},
      {"choose", "x:nxx", Choose, kPlain, 0, Nulls::kOwn},
      {"nullIf", "x:xn", NullIf, kPlain, 0, Nulls::kOwn},
      {"isNull", "n:x", IsNull, kPlain, 0, Nulls::kOwn},
  };
}

}  // namespace xbase::expr
