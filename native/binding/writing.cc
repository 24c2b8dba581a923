// Appending and updating.

#include <utility>

#include "binding/shapes.h"

#include "table/fill.h"

namespace xbase::binding {
namespace {

Bytes OneRecord(const TableUse& use, const Argument& buffer) {
  const size_t length = use->table.records().length();
  return buffer.View(length).first(length);
}

uint32_t RecordAppend(const Call& call) {
  const TableUse use = call.Table(Use::kChange);
  return use->writer.Append(OneRecord(use, call[1]), call[2].OptionalView());
}

void RecordUpdate(const Call& call) {
  const TableUse use = call.Table(Use::kChange);
  use->writer.Update(call[1].Uint32(), OneRecord(use, call[2]), OneRecord(use, call[3]),
                     call[4].OptionalView());
}

void BulkBegin(const Call& call) {
  const TableUse use = call.Table(Use::kChange);
  use->bulk = std::make_unique<BulkAppend>(*use);
}

void RequireBulk(const TableUse& use) {
  if (!use->bulk) Fail(Code::kClosed, use->table.path(), ": no appendMany is under way.");
}

// Takes the append out of the table's hands, so that an exception ends it.
std::unique_ptr<BulkAppend> TakeBulk(const TableUse& use) {
  RequireBulk(use);
  return std::move(use->bulk);
}

void BulkAdd(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  std::unique_ptr<BulkAppend> bulk = TakeBulk(use);
  const size_t size = size_t{call[2].Uint32()} * use->table.records().length();
  bulk->Add(call[1].View(size).first(size), call[3].OptionalView());
  use->bulk = std::move(bulk);
}

// A Uint8Array of Latin-1, or else of UTF-16.
decltype(RowCells::text) TextView(const Argument& buffer, bool wide) {
  if (!wide) return buffer.View();
  const Bytes bytes = buffer.EvenView();
  return std::u16string_view(std::bit_cast<const char16_t*>(bytes.data()),
                             bytes.size() / sizeof(char16_t));
}

void BulkFillAhead(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  RequireBulk(use);
  const Bytes blank = OneRecord(use, call[8]);
  const size_t count = call[2].Uint32();
  const MutableBytes records = call[1].View(count * blank.size()).first(count * blank.size());
  const std::vector<CellField> fields = ReadCellFields(call[4]);
  const RowCells rows{call[5].Numbers(count * fields.size()).first(count * fields.size()),
                      TextView(call[6], call[10].Bool()), TextEncoder(call[7].Halves()),
                      call[3].OptionalView()};
  const std::span<uint32_t> outcome = call[9].Words(1);
  outcome[0] = 0;
  call.StartSideJob({1, 3, 5, 6, 7, 8, 9}, [=, bulk = use->bulk.get()] {
    if (!FillRecords(fields, rows, records, blank.size()).empty()) return;
    bulk->Add(records, rows.memos);
    for (size_t at = 0; at < records.size(); at += blank.size())
      CopyShort(&records[at], blank.data(), blank.size());
    outcome[0] = 1;
  });
}

uint32_t BulkCommit(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  return TakeBulk(use)->Commit(call[1].AsProgress());
}

void BulkAbort(const Call& call) {
  if (call.session().tables.Find(call[0].Uint32())) call.Table(Use::kRead)->bulk.reset();
}

}  // namespace

void ExportWriting(Exports& exports) {
  exports.Add<RecordAppend>("recordAppend");
  exports.Add<RecordUpdate>("recordUpdate");
  exports.Add<BulkBegin>("bulkBegin");
  exports.Add<BulkAdd>("bulkAdd");
  exports.Add<BulkFillAhead>("bulkFillAhead");
  exports.Add<BulkCommit>("bulkCommit");
  exports.Add<BulkAbort>("bulkAbort");
}

}  // namespace xbase::binding
