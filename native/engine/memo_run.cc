#include "engine/memo_run.h"

namespace xbase {
namespace {

// Calls `visit` with each memo of the first `rows` records until it returns false, or a memo cannot
// be read. Returns how many records it got through.
template <typename RecordOf, typename Visit>
size_t Sweep(OpenTable& table, size_t rows, std::span<const MemoRun::Column> columns,
             size_t largest, RecordOf record_of, Visit visit) {
  const MemoSource::Sweep sweep(table.memo()->contents->source(), largest);
  Buffer memo;
  size_t row = 0;
  // Whatever fails here fails again, and is reported, when that one memo is read.
  Attempt([&] {
    for (; row < rows; ++row) {
      for (const auto [offset, length] : columns) {
        const bool found = table.ReadMemo({record_of(row) + offset, length}, memo);
        if (!visit(found ? std::optional<Bytes>(memo) : std::nullopt)) return;
      }
    }
  });
  return row;
}

}  // namespace

bool IsMemoFileFree(OpenTable& table) {
  OpenMemo& memo = *table.memo();
  return memo.file.locks().IsFree(table.locks().ranges().ForMemoTest(memo.format),
                                  os::LockMode::kShared);
}

bool AreMemosUnsteady(OpenTable& table) {
  return !table.IsSoleWriter() && table.memo() != nullptr &&
         table.memo()->file.mode() == CachedFile::Mode::kDirect;
}

size_t MemoRun::Read(OpenTable& table, std::span<const uint32_t> recnos, Bytes records,
                     std::span<const Column> columns, MutableBytes room) {
  if (table.memo() == nullptr) return 0;
  RecordFile& file = table.records();
  const size_t length = file.length();
  const size_t largest = room.size();
  width_ = columns.size();
  memos_.clear();
  const auto given = [&](size_t row) { return &records[row * length]; };
  const size_t rows = Sweep(table, recnos.size(), columns, largest, given, [&](auto memo) {
    if (memo) {
      if (memo->size() > room.size()) return false;
      CopyBytes(room.data(), *memo);
      memo = room.first(memo->size());
      room = room.subspan(memo->size());
    }
    memos_.push_back(memo);
    return true;
  });
  if (rows == 0 || !AreMemosUnsteady(table)) return rows;

  // A memo is steady if two readings agree, and nobody was writing in between.
  records_.resize(size_t{recnos[rows - 1] - recnos[0] + 1} * length);
  if (!IsMemoFileFree(table) ||
      file.file().Read(file.OffsetOf(recnos[0]), records_) < records_.size())
    return 0;
  const auto fresh = [&](size_t row) { return &records_[(recnos[row] - recnos[0]) * length]; };
  auto next = memos_.begin();
  return Sweep(table, rows, columns, largest, fresh, [&](auto memo) {
    const std::optional<Bytes> before = *next++;
    return memo && before ? AsText(*memo) == AsText(*before) : !memo && !before;
  });
}

}  // namespace xbase
