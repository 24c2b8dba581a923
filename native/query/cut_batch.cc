#include "query/cut_batch.h"

#include "engine/memo_run.h"

namespace xbase {

CutBatch CutWithMemos(OpenTable& table, const CellCutter& cutter, std::span<const uint32_t> recnos,
                      Bytes records, size_t group_rows, MutableBytes cells) {
  std::vector<size_t> places;
  std::vector<MemoRun::Column> columns;
  for (size_t place = 0; place < cutter.fields().size(); ++place) {
    const CellField& field = cutter.fields()[place];
    if (field.kind != CellKind::kMemo) continue;
    places.push_back(place);
    columns.push_back({field.offset, field.length});
  }
  MemoRun run;
  // A read through the cache could cause a write, and nobody would hear of its failure.
  const size_t with_memos =
      columns.empty() || table.context().cache.has_dirty()
          ? 0
          : run.Read(table, recnos, records, columns, cutter.Spare(recnos.size(), cells));
  const auto rows = static_cast<uint32_t>(with_memos > 0 ? with_memos : recnos.size());
  const bool plain = cutter.Cut(records, rows, group_rows, cells).plain;
  for (size_t row = 0; row < with_memos; ++row) {
    const uint8_t* record = &records[row * table.records().length()];
    for (size_t i = 0; i < places.size(); ++i)
      cutter.SetMemo(record, row, places[i], run.at(row, i), cells);
  }
  return {rows, plain};
}

}  // namespace xbase
