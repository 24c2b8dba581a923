// Records, memos, scans and tag cursors.

#include "base/parallel.h"
#include "binding/shapes.h"
#include "query/cut_batch.h"

namespace xbase::binding {
namespace {

uint8_t* RecordOut(const TableUse& use, const Argument& buffer) {
  return buffer.View(use->table.records().length()).data();
}

uint32_t RecordCount(const Call& call) { return call.Table(Use::kRead)->table.Count(); }

bool RecordRead(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  const uint32_t recno = call[1].Uint32();
  if (!use->table.HasRecord(recno)) return false;
  use->table.Read(recno, RecordOut(use, call[2]));
  return true;
}

uint32_t RecordsRead(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  const uint32_t first = call[1].Uint32();
  const MutableBytes out = call[2].View();
  const uint32_t last = use->table.Count();
  if (first == 0 || first > last) return 0;
  RecordFile& file = use->table.records();
  const auto count =
      static_cast<uint32_t>(std::min<size_t>(out.size() / file.length(), last - first + 1));
  if (count > 0) file.Read(first, count, out.data());
  return count;
}

Napi::Value MemoRead(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  const size_t offset = call[2].Uint32();
  const size_t length = call[3].Byte();
  if (!use->table.ReadMemo(call[1].View(offset + length).subspan(offset, length), use->memo))
    return call.env().Null();
  return ToBuffer(call.env(), use->memo);
}

uint32_t ScanOpen(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  const Conditions conditions = ReadConditions(call[1], *use);
  if (const Argument candidates = call[1]["candidates"]; !candidates.IsUndefined())
    return use->scans.Add(ScanList(*use, conditions, candidates.Words()));
  const bool reversed = call[2].Bool();
  if (call[3].IsAbsent()) return use->scans.Add(ScanRecords(*use, conditions, reversed));
  const auto bound = [](const Argument& key) {
    return key.IsUndefined() ? std::nullopt : std::optional(key.Value());
  };
  return use->scans.Add(ScanTag(*use, conditions, use->table.TagById(call[3].Uint32()),
                                bound(call[4]), bound(call[5]), reversed));
}

size_t ScanNext(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  const std::span<uint32_t> recnos = call[3].Words();
  const MutableBytes out = call[4].View(recnos.size() * use->table.records().length());
  return use->scans.Get(call[1].Uint32())->Next(call[2].Uint32(), recnos, out.data());
}

bool ScanCanReadAhead(const Call& call) {
  return WorkerCount() > 1 && call.Table(Use::kRead)->scans.Get(call[1].Uint32())->CanReadAhead();
}

void ScanAhead(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  const size_t length = use->table.records().length();
  const std::span<uint32_t> recnos = call[3].Words();
  const std::span<uint32_t> outcome = call[8].Words(1);
  outcome[0] = 0;
  call.StartSideJob(
      {3, 4, 7, 8, 9},
      [=, table = &use->table, scan = use->scans.Get(call[1].Uint32()).get(),
       after = call[2].Uint32(), records = call[4].View(recnos.size() * length),
       cutter = CellCutter(ReadCellFields(call[5]), length, TextDecoder(call[9].Halves())),
       group_rows = call[6].Positive(), cells = call[7].View()] {
        const size_t count = scan->ReadAhead(after, recnos, records.data());
        outcome[0] = CutWithMemos(*table, cutter, recnos.first(count), records, group_rows, cells);
      });
}

bool AwaitSideJob(const Call& call) { return call.awaited(); }

void ScanGoOn(const Call& call) {
  call.Table(Use::kRead)->scans.Get(call[1].Uint32())->GoOnAfter(call[2].Uint32());
}

void ScanClose(const Call& call) {
  if (const auto state = call.session().tables.Find(call[0].Uint32()))
    state->scans.Remove(call[1].Uint32());
}

uint32_t CursorOpen(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  return use->navigators.Add(
      std::make_shared<TagNavigator>(*use, use->table.TagById(call[1].Uint32())));
}

void CursorClose(const Call& call) {
  if (const auto state = call.session().tables.Find(call[0].Uint32()))
    state->navigators.Remove(call[1].Uint32());
}

// Runs `move(navigator, out)` for a call whose arguments start with a table, a cursor and a buffer.
template <typename Move>
auto Navigate(const Call& call, Move move) {
  const TableUse use = call.Table(Use::kRead);
  return move(*use->navigators.Get(call[1].Uint32()), RecordOut(use, call[2]));
}

uint32_t CursorEdge(const Call& call) {
  return Navigate(call, [&](TagNavigator& cursor, uint8_t* out) {
    return call[3].Bool() ? cursor.Last(out) : cursor.First(out);
  });
}

uint32_t CursorSkip(const Call& call) {
  return Navigate(call, [&](TagNavigator& cursor, uint8_t* out) {
    return cursor.Skip(call[3].Integer(-int64_t{UINT32_MAX}, UINT32_MAX), out);
  });
}

size_t CursorRun(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  const std::span<uint32_t> recnos = call[3].Words();
  const MutableBytes out = call[2].View(recnos.size() * use->table.records().length());
  return use->navigators.Get(call[1].Uint32())->Run(!call[4].Bool(), recnos, out.data());
}

void CursorGo(const Call& call) {
  Navigate(call, [&](TagNavigator& cursor, uint8_t* out) { cursor.Go(call[3].Uint32(), out); });
}

int64_t CursorSeek(const Call& call) {
  const TagNavigator::Hit hit = Navigate(call, [&](TagNavigator& cursor, uint8_t* out) {
    const Match match = call[4].Bool() ? Match::kWhole : Match::kPrefix;
    return call[5].Bool() ? cursor.SeekNext(call[3].Value(), match, out)
                          : cursor.Seek(call[3].Value(), match, out);
  });
  return hit.matches ? int64_t{hit.recno} : -int64_t{hit.recno};
}

uint32_t CursorFind(const Call& call) {
  return Navigate(call, [&](TagNavigator& cursor, uint8_t* out) {
    return cursor.Find(call[3].Value(), call[4].Bool(), out);
  });
}

}  // namespace

void ExportReading(Exports& exports) {
  exports.Add<RecordCount>("recordCount");
  exports.Add<RecordRead>("recordRead");
  exports.Add<RecordsRead>("recordsRead");
  exports.Add<MemoRead>("memoRead");
  exports.Add<ScanOpen>("scanOpen");
  exports.Add<ScanNext>("scanNext");
  exports.Add<ScanCanReadAhead>("scanCanReadAhead");
  exports.Add<ScanAhead>("scanAhead");
  exports.Add<AwaitSideJob>("awaitSideJob");
  exports.Add<ScanGoOn>("scanGoOn");
  exports.Add<ScanClose>("scanClose");
  exports.Add<CursorOpen>("cursorOpen");
  exports.Add<CursorClose>("cursorClose");
  exports.Add<CursorEdge>("cursorEdge");
  exports.Add<CursorSkip>("cursorSkip");
  exports.Add<CursorRun>("cursorRun");
  exports.Add<CursorGo>("cursorGo");
  exports.Add<CursorSeek>("cursorSeek");
  exports.Add<CursorFind>("cursorFind");
}

}  // namespace xbase::binding
