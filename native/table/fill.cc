#include "table/fill.h"

#include <array>
#include <cmath>

#include "base/calendar.h"
#include "base/error.h"
#include "base/number_printer.h"

namespace xbase {
namespace {

// Up to this length a field is written whole, with no branch on the size of its text.
constexpr size_t kLongestBlended = 32;

void Require(bool holds) {
  if (!holds) Fail(Code::kInvalidArgument, "The cells do not match their records.");
}

bool HasNul(Bytes text) { return std::memchr(text.data(), 0, text.size()) != nullptr; }

// `all` is the text, encoded.
void FillMemos(const RowCells& rows, Bytes all, bool has_gaps) {
  for (MutableBytes rest = rows.memos; !rest.empty();) {
    Require(rest.size() >= kMemoPrefixSize);
    const auto index = LoadLe<uint32_t>(&rest[4]);
    const size_t size = LoadLe<uint32_t>(&rest[8]);
    Require(size <= rest.size() - kMemoPrefixSize);
    if ((index & kDeferredMemo) != 0) {
      Require(size >= 4);
      const size_t start = LoadLe<uint32_t>(&rest[kMemoPrefixSize]);
      Require(start + size <= all.size());
      for (size_t i = start; has_gaps && i < start + size; ++i) {
        if (all[i] == 0 && std::visit([i](auto text) { return text[i] != 0; }, rows.text))
          Fail(Code::kInvalidValue, "The code page lacks a character of a memo.");
      }
      CopyBytes(&rest[kMemoPrefixSize], all.subspan(start, size));
      StoreLe(&rest[4], index ^ kDeferredMemo);
    }
    rest = rest.subspan(kMemoPrefixSize + size);
  }
}

inline Bytes TextOf(double cell, Bytes all) {
  constexpr double kLimit = 0x1p48;
  Require(cell >= 0 && cell < kLimit);
  const auto place = static_cast<size_t>(static_cast<int64_t>(cell));
  const size_t start = place >> 16;
  const size_t size = place & UINT16_MAX;
  Require(start + size <= all.size());
  return all.subspan(start, size);
}

bool PutLogical(double cell, uint8_t* field) {
  *field = static_cast<uint8_t>('F' + ('T' - 'F') * static_cast<int>(cell > 0));
  return true;
}

bool PutText(Bytes text, MutableBytes field) {
  if (text.size() > field.size()) return false;
  if (field.size() < 8 || field.size() > kLongestBlended) {
    CopyShort(field.data(), text.data(), text.size());
    return true;
  }
  static constexpr auto kMasks = [] {
    std::array<uint8_t, 2 * kLongestBlended> masks{};
    for (size_t i = 0; i < kLongestBlended; ++i) masks[i] = 0xFF;
    return masks;
  }();
  const uint8_t* const kept = &kMasks[kLongestBlended - text.size()];
  const auto blend = [&](size_t at) {
    constexpr uint64_t kBlanks = kEachByte * ' ';
    const uint64_t unlike = LoadLe<uint64_t>(text.data() + at) ^ kBlanks;
    StoreLe(&field[at], kBlanks ^ (unlike & LoadLe<uint64_t>(kept + at)));
  };
  for (size_t at = 0; at + 8 < field.size(); at += 8) blend(at);
  blend(field.size() - 8);
  return true;
}

// For a part of the text that has a character of several bytes, or of none.
bool PutEncoded(const RowCells& rows, size_t start, size_t size, MutableBytes field) {
  const auto encode = [&](auto text) {
    return rows.encoder.Encode(decltype(text)(text.data() + start, size), field);
  };
  if (std::visit(encode, rows.text)) return true;
  std::ranges::fill(field, ' ');
  return false;
}

bool PutDate(Bytes text, uint8_t* field) {
  if (text.size() != kIsoDateSize || text[4] != '-' || text[7] != '-') return false;
  const uint64_t word = LoadLe<uint32_t>(text.data()) | uint64_t{LoadLe<uint16_t>(&text[5])} << 32 |
                        uint64_t{LoadLe<uint16_t>(&text[8])} << 48;
  if (!IsOnCalendar(ReadDateDigits(word))) return false;
  StoreLe(field, word);
  return true;
}

// Some rows' cells and records.
struct Sheet {
  const double* cells;  // Of all rows.
  size_t width;
  size_t first_row;
  MutableBytes records;
  size_t stride;

  // Calls `put(cell, field's bytes)` for each cell of a column that is not NaN.
  template <typename Put>
  void FillColumn(size_t column, CellField field, std::vector<uint32_t>& left, Put put) const {
    const Sheet own = *this;  // The compiler must assume that a store of bytes changes members.
    for (size_t at = 0, index = own.first_row * own.width + column; at < own.records.size();
         at += own.stride, index += own.width) {
      const double cell = own.cells[index];
      if (std::isnan(cell)) continue;
      if (!put(cell, &own.records[at + field.offset])) {
        left.push_back(static_cast<uint32_t>(index));
      } else if (field.null_mask != 0) {
        own.records[at + field.null_offset] &= static_cast<uint8_t>(~field.null_mask);
      }
    }
  }
};

void FillSheet(const Sheet& sheet, std::span<const CellField> fields, const RowCells& rows,
               Bytes all, bool has_gaps, std::vector<uint32_t>& left) {
  for (size_t column = 0; column < fields.size(); ++column) {
    const CellField field = fields[column];
    const auto fill = [&](auto put) { sheet.FillColumn(column, field, left, put); };
    if (field.kind == CellKind::kNumber) {
      fill(NumberPrinter(field.length, field.decimals));
    } else if (field.kind == CellKind::kLogical) {
      fill(PutLogical);
    } else if (field.kind == CellKind::kDate) {
      fill([=](double cell, uint8_t* out) { return PutDate(TextOf(cell, all), out); });
    } else {
      fill([=, &rows](double cell, uint8_t* out) {
        const Bytes text = TextOf(cell, all);
        if (!has_gaps || !HasNul(text)) return PutText(text, {out, field.length});
        return PutEncoded(rows, text.data() - all.data(), text.size(), {out, field.length});
      });
    }
  }
}

}  // namespace

std::vector<uint32_t> FillRecords(std::span<const CellField> fields, const RowCells& rows,
                                  MutableBytes records, size_t stride) {
  RequireInRecord(fields, stride);
  const size_t count = records.size() / stride;
  Require(rows.cells.size() == count * fields.size() && records.size() % stride == 0);
  // There are bytes to spare at the end, for PutText.
  Buffer stored(std::visit([](auto text) { return text.size(); }, rows.text) + kLongestBlended);
  std::visit([&](auto text) { rows.encoder.Narrow(text, stored.data()); }, rows.text);
  const Bytes all(stored.data(), stored.size() - kLongestBlended);
  const bool has_gaps = HasNul(all);
  FillMemos(rows, all, has_gaps);
  const size_t sheet_rows = CeilDiv(kSheetBytes, stride);
  std::vector<uint32_t> left;
  for (size_t row = 0; row < count; row += sheet_rows) {
    const MutableBytes some =
        records.subspan(row * stride, std::min(sheet_rows, count - row) * stride);
    FillSheet({rows.cells.data(), fields.size(), row, some, stride}, fields, rows, all, has_gaps,
              left);
  }
  return left;
}

}  // namespace xbase
