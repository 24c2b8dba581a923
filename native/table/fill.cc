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

// For a part of the text that has a character of several bytes, or of none. Returns its size.
std::optional<size_t> PutEncoded(const RowCells& rows, size_t start, size_t size,
                                 MutableBytes field) {
  const auto encode = [&](auto text) {
    return rows.encoder.Encode(decltype(text)(text.data() + start, size), field);
  };
  const std::optional<size_t> stored = std::visit(encode, rows.text);
  if (!stored) std::ranges::fill(field, ' ');
  return stored;
}

// Says that a V field, which starts at `out`, has `size` bytes.
void MarkSize(const CellField& field, size_t size, uint8_t* out) {
  if (size < field.length) {
    out[field.length - 1] = static_cast<uint8_t>(size);
  } else {
    (out - field.offset)[field.detail / 8] &= static_cast<uint8_t>(~(1U << field.detail % 8));
  }
}

bool PutInteger(double cell, uint8_t* field) {
  if (!(cell >= INT32_MIN && cell <= INT32_MAX)) return false;
  const auto value = static_cast<int32_t>(cell);
  StoreLe(field, value);
  return value == cell;
}

bool PutDouble(double cell, uint8_t* field) {
  StoreLe(field, cell);
  return std::isfinite(cell);
}

bool PutCurrency(double cell, uint8_t* field) {
  if (!(std::abs(cell) < 9e14)) return false;
  const auto units = static_cast<int64_t>(ShortestUnits(std::abs(cell), 4));
  StoreLe(field, cell < 0 ? -units : units);
  return true;
}

Moment MomentOf(double cell, Bytes all) {
  if (cell >= 0) return ParseInstant(TextOf(cell, all));
  Require(-cell >= kFirstDay * kMsPerDay && -cell < (kLastDay + 1) * kMsPerDay);
  const auto instant = static_cast<int64_t>(-cell);
  constexpr auto kDay = static_cast<int64_t>(kMsPerDay);
  return {static_cast<uint32_t>(instant / kDay), static_cast<uint32_t>(instant % kDay)};
}

bool PutDate(double cell, Bytes all, uint8_t* field) {
  if (cell >= 0 && TextOf(cell, all).size() == kIsoDateSize) {
    const uint64_t word = DropDashes(TextOf(cell, all).data());
    StoreLe(field, word);
    return IsOnCalendar(ReadDateDigits(word));
  }
  const Moment moment = MomentOf(cell, all);
  FormatDate(moment.day, field);
  // A Date gives its day, but a time that is spelt out must not be lost.
  return moment.is_valid() && (cell < 0 || moment.time == 0);
}

bool PutDateTime(double cell, Bytes all, uint8_t* field) {
  const Moment moment = MomentOf(cell, all);
  StoreLe(field, moment);
  return moment.is_valid();
}

auto PutterOf(CellKind kind) {
  if (kind == CellKind::kInteger) return PutInteger;
  if (kind == CellKind::kDouble) return PutDouble;
  if (kind == CellKind::kCurrency) return PutCurrency;
  Require(kind == CellKind::kLogical);
  return PutLogical;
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
    const auto put_text = [=, &rows](double cell, uint8_t* out) -> std::optional<size_t> {
      const Bytes text = TextOf(cell, all);
      if (has_gaps && HasNul(text))
        return PutEncoded(rows, text.data() - all.data(), text.size(), {out, field.length});
      return PutText(text, {out, field.length}) ? std::optional(text.size()) : std::nullopt;
    };
    if (field.is_varying()) {
      fill([=](double cell, uint8_t* out) {
        const std::optional<size_t> size = put_text(cell, out);
        if (size) MarkSize(field, *size, out);
        return size.has_value();
      });
    } else if (field.kind == CellKind::kText) {
      fill(put_text);
    } else if (field.kind == CellKind::kNumber) {
      fill(NumberPrinter(field.length, field.detail));
    } else if (field.kind == CellKind::kDate) {
      fill([=](double cell, uint8_t* out) { return PutDate(cell, all, out); });
    } else if (field.kind == CellKind::kDateTime) {
      fill([=](double cell, uint8_t* out) { return PutDateTime(cell, all, out); });
    } else {
      fill(PutterOf(field.kind));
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
