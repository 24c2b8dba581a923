#pragma once

#include <string_view>

#include "expr/program.h"

// The instruction set. To add an op, list it in one of the *_ops.cc files and name it in
// types/opcodes.d.ts. Ops never fail on a value: where there is no answer they give 0 or ''.
namespace xbase::expr {

// What an op sees while it fills its column.
struct Frame {
  size_t rows;
  Column& out;
  std::array<const Column*, 3> in;
  const std::array<uint32_t, 4>& operands;
  std::span<const Source> sources;
  Bytes pool;
  size_t& text_budget;  // Bytes that this run may still allocate.

  double Number(size_t argument, size_t row) const { return in[argument]->numbers[row]; }
  Bytes Text(size_t argument, size_t row) const { return in[argument]->texts[row]; }
  Bytes Constant() const { return pool.subspan(operands[0], operands[1]); }

  // Makes `out.storage` hold at least `size` bytes. Throws Error(kLimit) past the budget.
  uint8_t* Allocate(size_t size) const;

  template <typename Compute>
  void FillNumbers(Compute compute) const {
    double* numbers = out.numbers.data();
    for (size_t row = 0, count = rows; row < count; ++row)
      numbers[row] = static_cast<double>(compute(row));
  }

  // For texts that are slices of others.
  template <typename Compute>
  void FillTexts(Compute compute) const {
    for (size_t row = 0; row < rows; ++row) out.texts[row] = compute(row);
  }

  // For new texts: `write(row, MutableBytes)` fills the `size_of(row)` bytes of each.
  template <typename SizeOf, typename Write>
  void BuildTexts(SizeOf size_of, Write write) const {
    size_t total = 0;
    for (size_t row = 0; row < rows; ++row) total += size_of(row);
    uint8_t* next = Allocate(total);
    for (size_t row = 0; row < rows; ++row) {
      const MutableBytes text(next, size_of(row));
      write(row, text);
      out.texts[row] = text;
      next += text.size();
    }
  }
};

enum class Operands : uint8_t {
  kPlain,      // Numbers that need no check.
  kPool,       // Offset and size of a constant.
  kField,      // Source, offset and size of a field, then one plain number.
  kMemoField,  // As kField.
};

enum class Nulls : uint8_t {
  kSpread,  // The result is null where any argument is.
  kOwn,     // The op sets them.
};

struct Op {
  std::string_view name;
  // The result, a colon, and the arguments: n number, t text, x either but all alike.
  std::string_view signature;
  void (*run)(const Frame&);
  Operands operands = Operands::kPlain;
  uint32_t least_size = 0;  // Of the constant or field.
  Nulls nulls = Nulls::kSpread;

  char result() const { return signature[0]; }
  std::string_view arguments() const { return signature.substr(2); }
};

inline Kind KindOf(char letter) { return letter == 't' ? Kind::kText : Kind::kNumber; }

// `number` cut to a whole one from 0 to `most`. NaN gives 0.
inline size_t ToCount(double number, size_t most) {
  return number >= 1 ? static_cast<size_t>(std::min(number, static_cast<double>(most))) : 0;
}

// All ops, by opcode.
const std::vector<Op>& Ops();

std::vector<Op> LoadOps();
std::vector<Op> NumberOps();
std::vector<Op> LogicOps();
std::vector<Op> TextOps();
std::vector<Op> DateOps();
std::vector<Op> RecodeOps();

}  // namespace xbase::expr
