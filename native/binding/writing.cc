// Appending and updating.

#include <utility>

#include "binding/shapes.h"

namespace xbase::binding {
namespace {

Bytes OneRecord(const TableUse& use, const Argument& buffer) {
  const size_t length = use->table.records().length();
  return buffer.View(length).first(length);
}

Bytes Memos(const Argument& buffer) { return buffer.IsUndefined() ? Bytes() : buffer.View(); }

uint32_t RecordAppend(const Call& call) {
  const TableUse use = call.Table(Use::kChange);
  return use->writer.Append(OneRecord(use, call[1]), Memos(call[2]));
}

void RecordUpdate(const Call& call) {
  const TableUse use = call.Table(Use::kChange);
  use->writer.Update(call[1].Uint32(), OneRecord(use, call[2]), OneRecord(use, call[3]),
                     Memos(call[4]));
}

void BulkBegin(const Call& call) {
  const TableUse use = call.Table(Use::kChange);
  use->bulk = std::make_unique<BulkAppend>(*use);
}

// Takes the append out of the table's hands, so that an exception ends it.
std::unique_ptr<BulkAppend> TakeBulk(const TableUse& use) {
  if (!use->bulk) Fail(Code::kClosed, use->table.path(), ": no appendMany is under way.");
  return std::move(use->bulk);
}

void BulkAdd(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  std::unique_ptr<BulkAppend> bulk = TakeBulk(use);
  const size_t size = size_t{call[2].Uint32()} * use->table.records().length();
  bulk->Add(call[1].View(size).first(size), Memos(call[3]));
  use->bulk = std::move(bulk);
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
  exports.Add<BulkCommit>("bulkCommit");
  exports.Add<BulkAbort>("bulkAbort");
}

}  // namespace xbase::binding
