#include "table/cells.h"

#include <array>
#include <cmath>
#include <utility>

#include "base/error.h"
#include "table/cell_values.h"

namespace xbase {
namespace {

constexpr size_t kCellSize = 8;

constexpr uint32_t kMarked = UINT32_MAX;
constexpr uint32_t kNoMemo = UINT32_MAX - 1;

bool HasText(const CellField& field) {
  return field.is_text() || field.kind == CellKind::kDate || field.kind == CellKind::kDateTime ||
         field.kind == CellKind::kDigits;
}

// The most text that a cell has.
size_t TextSize(const CellField& field) {
  if (field.kind == CellKind::kDate) return kIsoDateSize;
  if (field.kind == CellKind::kDateTime) return kIsoInstantSize + 1;
  return HasText(field) ? field.length : 0;
}

bool HasItsLength(const CellField& field) {
  switch (field.kind) {
    case CellKind::kInteger: return field.length == 4;
    case CellKind::kDate:
    case CellKind::kDouble:
    case CellKind::kCurrency:
    case CellKind::kDateTime:
    case CellKind::kDateObject:
    case CellKind::kDateTimeObject: return field.length == 8;
    default: return field.length > 0 || (field.kind != CellKind::kLogical && !field.is_varying());
  }
}

bool IsNull(const CellField& field, const uint8_t* record) {
  return (record[field.null_offset] & field.null_mask) != 0;
}

// Some records, and where their cells go.
struct Grid {
  const uint8_t* records;
  size_t rows;
  size_t stride;
  uint8_t* cells;
  size_t row_size;

  uint8_t* CellAt(size_t row, size_t column) const {
    return cells + row * row_size + column * kCellSize;
  }

  // At most `count` rows from `first` on.
  Grid Part(size_t first, size_t count) const {
    return {records + first * stride, std::min(count, rows - first), stride,
            cells + first * row_size, row_size};
  }

  template <typename Cut>
  void FillColumn(size_t column, Cut cut) const {
    const Grid own = *this;  // The compiler must assume that a store of bytes changes members.
    for (size_t row = 0; row < own.rows; ++row)
      StoreLe(own.CellAt(row, column), cut(own.records + row * own.stride));
  }
};

template <typename Read>
void CutNumbers(const Grid& grid, size_t column, CellField field, Read read) {
  grid.FillColumn(column, [=](const uint8_t* record) {
    return IsNull(field, record) ? std::nan("") : read(record + field.offset);
  });
}

void CutLogicals(const Grid& grid, size_t column, CellField field) {
  static constexpr auto kTruths = [] {
    std::array<uint32_t, 256> truths{};
    truths.fill(kMarked);
    for (const char letter : {'F', 'f', 'N', 'n'}) truths[letter] = 0;
    for (const char letter : {'T', 't', 'Y', 'y'}) truths[letter] = 1;
    return truths;
  }();
  grid.FillColumn(column, [=](const uint8_t* record) {
    return uint64_t{IsNull(field, record) ? kMarked : kTruths[record[field.offset]]};
  });
}

// For `size` bytes at the end of a group's text, which grows by them if they are `usual`.
uint64_t TextCell(bool usual, size_t size, uint32_t& end) {
  const uint32_t start = end;
  end += usual ? static_cast<uint32_t>(size) : 0;
  return (usual && end <= INT16_MAX ? start | end << 16 : kMarked) | uint64_t{end} << 32;
}

// These cut one field of a group, and add to its `text`, which has `end` bytes so far.
template <auto copy>
void CutAscii(const Grid& grid, size_t column, CellField field, uint8_t* text, uint32_t& end) {
  uint32_t next = end;
  grid.FillColumn(column, [&](const uint8_t* record) {
    const size_t size = copy({record + field.offset, field.length}, text + next);
    return TextCell(size > 0 && !IsNull(field, record), size, next);
  });
  end = next;
}

// Returns whether they are all ASCII.
template <bool kVarying>
bool CutTexts(const Grid& grid, size_t column, CellField field, uint8_t* text, uint32_t& end) {
  uint32_t next = end;
  bool ascii = true;
  grid.FillColumn(column, [&](const uint8_t* record) {
    Bytes stored(record + field.offset, field.length);
    if (kVarying && (record[field.detail / 8] >> field.detail % 8 & 1) != 0)
      stored = stored.first(std::min<size_t>(stored.back(), stored.size() - 1));
    const cell::Trimmed trimmed = cell::CopyAndTrim(stored, text + next);
    const bool usual = !IsNull(field, record) && (trimmed.ascii || field.kind == CellKind::kText);
    ascii = ascii && (trimmed.ascii || !usual);
    return TextCell(usual, trimmed.size, next);
  });
  end = next;
  return ascii;
}

void CutAllButTexts(const Grid& grid, std::span<const CellField> fields,
                    const NumberParser* parser) {
  for (size_t column = 0; column < fields.size(); ++column) {
    const CellField& field = fields[column];
    const auto cut = [&](auto read) { CutNumbers(grid, column, field, read); };
    // Adding 0 turns -0 into 0.
    if (field.kind == CellKind::kNumber)
      cut([parse = *parser++](auto at) { return parse(at) + 0.0; });
    if (field.kind == CellKind::kInteger) cut(cell::Integer);
    if (field.kind == CellKind::kDouble) cut(cell::Double);
    if (field.kind == CellKind::kCurrency) cut(cell::Currency);
    if (field.kind == CellKind::kDateObject) cut(cell::DateObject);
    if (field.kind == CellKind::kDateTimeObject) cut(cell::DateTimeObject);
    if (field.kind == CellKind::kLogical) CutLogicals(grid, column, field);
    if (field.is_memo()) grid.FillColumn(column, [](const uint8_t*) { return uint64_t{kMarked}; });
  }
}

// Returns whether the group's texts are all ASCII.
bool CutGroup(const Grid& group, std::span<const CellField> fields, std::span<const size_t> columns,
              uint8_t* text, uint32_t& end) {
  bool ascii = true;
  for (const size_t column : columns) {
    const CellField& field = fields[column];
    if (field.is_text()) {
      const auto cut = field.is_varying() ? CutTexts<true> : CutTexts<false>;
      ascii = cut(group, column, field, text, end) && ascii;
    } else if (field.kind == CellKind::kDate) {
      CutAscii<cell::CopyDate>(group, column, field, text, end);
    } else if (field.kind == CellKind::kDateTime) {
      CutAscii<cell::CopyDateTime>(group, column, field, text, end);
    } else {
      CutAscii<cell::CopyDigits>(group, column, field, text, end);
    }
  }
  return ascii;
}

// Puts a group's `text` in `wide` as UTF-16, and mends the cells. Returns the number of units.
uint32_t Widen(const Grid& group, std::span<const size_t> columns, const TextDecoder& decoder,
               Bytes text, uint8_t* wide) {
  if (decoder.is_single_byte())
    return static_cast<uint32_t>(decoder.Decode(text, wide).value_or(0));
  uint32_t read = 0;
  uint32_t units = 0;
  for (const size_t column : columns) {
    for (size_t row = 0; row < group.rows; ++row) {
      uint8_t* cell = group.CellAt(row, column);
      const uint32_t start = std::exchange(read, LoadLe<uint32_t>(cell + 4));
      const std::optional<size_t> size =
          decoder.Decode(text.subspan(start, read - start), wide + size_t{2} * units);
      StoreLe(cell, TextCell(size && LoadLe<uint32_t>(cell) != kMarked, size.value_or(0), units));
    }
  }
  return units;
}

}  // namespace

void RequireInRecord(std::span<const CellField> fields, size_t stride) {
  for (const CellField& field : fields) {
    if (uint64_t{field.offset} + field.length > stride || field.null_offset >= stride ||
        (field.is_varying() && field.detail / 8 >= stride) || !HasItsLength(field))
      Fail(Code::kInvalidArgument, "A field lies outside its record.");
  }
}

CellCutter::CellCutter(std::vector<CellField> fields, size_t stride, TextDecoder decoder)
    : fields_(std::move(fields)), stride_(stride), decoder_(decoder) {
  RequireInRecord(fields_, stride);
  for (size_t column = 0; column < fields_.size(); ++column) {
    const CellField& field = fields_[column];
    text_size_ += TextSize(field);
    if (HasText(field)) texts_.push_back(column);
    if (field.kind == CellKind::kNumber) parsers_.emplace_back(field.length, field.detail);
  }
}

MutableBytes CellCutter::Spare(size_t rows, MutableBytes out) const {
  const size_t row_room = fields_.size() * kCellSize + 3 * text_size_;
  if (out.size() > INT32_MAX || row_room > INT32_MAX || out.size() < rows * row_room)
    Fail(Code::kInvalidArgument, "There is no room for the cells.");
  return out.subspan(rows * row_room);
}

CellCutter::Text CellCutter::Cut(Bytes records, uint32_t rows, size_t group_rows,
                                 MutableBytes out) const {
  Spare(rows, out);
  if (records.size() < rows * stride_) Fail(Code::kInvalidArgument, "There are too few records.");
  const Grid grid{records.data(), rows, stride_, out.data(), fields_.size() * kCellSize};
  const size_t sheet_rows = CeilDiv(kSheetBytes, stride_ * group_rows) * group_rows;
  uint8_t* const wide_area = out.data() + rows * grid.row_size;
  uint8_t* const narrow_area = wide_area + 2 * text_size_ * rows;
  Text last;
  for (size_t first = 0; first < rows; first += sheet_rows) {
    const Grid sheet = grid.Part(first, sheet_rows);
    CutAllButTexts(sheet, fields_, parsers_.data());
    for (size_t row = 0; row < sheet.rows; row += group_rows) {
      const Grid group = sheet.Part(row, group_rows);
      const size_t place = (first + row) * text_size_;
      uint32_t end = 0;
      const bool ascii = CutGroup(group, fields_, texts_, narrow_area + place, end);
      last = {{narrow_area + place, end}};
      if (ascii || decoder_.IsPlain(last.bytes)) continue;
      const uint32_t units = Widen(group, texts_, decoder_, last.bytes, wide_area + 2 * place);
      StoreLe(group.CellAt(group.rows - 1, texts_.back()) + 4, ~units);
      last = {{wide_area + 2 * place, size_t{2} * units}, true};
    }
  }
  return last;
}

void CellCutter::SetMemo(const uint8_t* record, size_t index, std::optional<Bytes> memo,
                         MutableBytes out, MutableBytes& room) const {
  const CellField& field = fields_[index % fields_.size()];
  uint8_t* cell = &out[index * kCellSize];
  if (!memo || IsNull(field, record)) return StoreLe(cell, kNoMemo);
  const auto point_at = [&](Bytes text, bool wide) {
    const auto start = static_cast<uint32_t>(text.data() - out.data());
    const auto end = static_cast<uint32_t>(start + text.size());
    StoreLe(cell, start | uint64_t{wide ? ~end : end} << 32);
  };
  const bool decodable = field.kind == CellKind::kMemo;
  if (decodable ? decoder_.IsPlain(*memo) : IsAscii(*memo)) return point_at(*memo, false);
  if (!decodable || 2 * memo->size() > room.size()) return;
  if (const std::optional<size_t> units = decoder_.Decode(*memo, room.data())) {
    point_at(room.first(2 * *units), true);
    room = room.subspan(2 * *units);
  }
}

}  // namespace xbase
