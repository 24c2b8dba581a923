#include "query/cut_batch.h"

#include "engine/memo_run.h"

namespace xbase {

uint32_t CutWithMemos(OpenTable& table, const CellCutter& cutter, std::span<const uint32_t> recnos,
                      Bytes records, size_t group_rows, MutableBytes cells) {
  std::vector<size_t> places;
  std::vector<MemoRun::Column> columns;
  for (size_t place = 0; place < cutter.fields().size(); ++place) {
    const CellField& field = cutter.fields()[place];
    if (!field.is_memo()) continue;
    places.push_back(place);
    columns.push_back({field.offset, field.length});
  }
  // A third is for the memos as they are stored, and the rest for them in UTF-16.
  const MutableBytes spare = cutter.Spare(recnos.size(), cells);
  MutableBytes wide = spare.subspan(spare.size() / 3);
  MemoRun run;
  // A read through the cache could cause a write, and nobody would hear of its failure.
  const size_t with_memos =
      columns.empty() || table.context().cache.has_dirty()
          ? 0
          : run.Read(table, recnos, records, columns, spare.first(spare.size() / 3));
  const auto rows = static_cast<uint32_t>(with_memos > 0 ? with_memos : recnos.size());
  cutter.Cut(records, rows, group_rows, cells);
  for (size_t row = 0; row < with_memos; ++row) {
    const uint8_t* record = &records[row * table.records().length()];
    for (size_t i = 0; i < places.size(); ++i)
      cutter.SetMemo(record, row * cutter.fields().size() + places[i], run.at(row, i), cells, wide);
  }
  return rows;
}

}  // namespace xbase
