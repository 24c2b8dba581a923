// Opening, creating and closing databases, tables and their companion files.

#include "binding/shapes.h"
#include "engine/create.h"
#include "engine/transaction.h"

namespace xbase::binding {
namespace {

constexpr int64_t kLargestBudget = int64_t{1} << 46;

std::shared_ptr<Context> DatabaseOf(const Call& call) {
  return call.session().databases.Get(call[0].Uint32());
}

uint32_t DatabaseOpen(const Call& call) {
  return call.session().databases.Add(std::make_shared<Context>(
      os::SystemFiles(), call[0].Integer(0, kLargestBudget), call[1].Integer(0, kLargestBudget)));
}

void DatabaseClose(const Call& call) { call.session().databases.Remove(call[0].Uint32()); }

void TableCreate(const Call& call) {
  std::optional<NewMemo> memo;
  if (const Argument given = call[3]; !given.IsAbsent()) {
    memo = {given["path"].Text(), ReadMemoFormat(given["format"]), given["blockSize"].Uint32(),
            given["tableName"].ByteString()};
  }
  CreateTable(*DatabaseOf(call), call[1].Text(), ReadNewHeader(call[2]), memo);
}

void TableInstall(const Call& call) {
  std::vector<FileMove> moves;
  for (const Argument& move : call[1].Items())
    moves.push_back({move["from"].Text(), move["to"].Text()});
  std::vector<std::string> obsolete;
  for (const Argument& path : call[2].Items()) obsolete.push_back(path.Text());
  InstallTable(*DatabaseOf(call), moves, obsolete, call[3].Bool());
}

uint32_t TableOpen(const Call& call) {
  return call.session().tables.Add(
      std::make_shared<TableState>(DatabaseOf(call), call[1].Text(), ReadTableOptions(call[2])));
}

// If the flush fails the table stays open, so that nothing held back is lost.
void TableClose(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  use->bulk.reset();
  use->table.Flush();
  call.session().tables.Remove(call[0].Uint32());
}

// A second sync could succeed without the bytes, so after a failure the mark is left as by a crash.
void TableSyncToClose(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  TableGuard* guard = use->table.guard();
  use->bulk.reset();
  use->table.Flush();
  if (guard == nullptr || !guard->is_marked()) return;
  try {
    use->table.Sync();
  } catch (const Error& error) {
    guard->Abandon();
    Fail(error.code(), error.what(), " The latest changes to ", use->table.path(),
         " may not be on the disk. Close it again, and check it.");
  }
}

Napi::Value TableHeader(const Call& call) {
  return DescribeHeader(call.env(), *call.Table(Use::kRead));
}

Napi::Value TableIndexes(const Call& call) {
  return DescribeIndexes(call.env(), *call.Table(Use::kRead));
}

void TableSetCaching(const Call& call) {
  call.Table(Use::kChange)->table.SetCaching(ReadCaching(call[1]), ReadCaching(call[2]));
}

void MemoOpen(const Call& call) {
  call.Table(Use::kChange)->table.AttachMemo(call[1].Text(), ReadMemoFormat(call[2]));
}

void IndexOpen(const Call& call) {
  call.Table(Use::kChange)->table.AttachIndex(call[1].Text(), ReadIndexIdentity(call[2]), false);
}

void IndexClose(const Call& call) {
  const TableUse use = call.Table(Use::kChange);
  RequireNoChanges(*use, "close an index");
  OpenIndex& index = IndexAt(*use, call[1].Text());
  // The marker file will no longer list it.
  use->table.Flush();
  index.file().Sync();
  use->table.DetachIndex(index);
}

void TagBind(const Call& call) {
  const TableUse use = call.Table(Use::kChange);
  OpenTag& tag = *use->table.TagById(call[1].Uint32());
  tag.Bind(ReadKeyRule(call[2], tag.tag().header(), *use));
}

}  // namespace

void ExportOpening(Exports& exports) {
  exports.Add<DatabaseOpen>("databaseOpen");
  exports.Add<DatabaseClose>("databaseClose");
  exports.Add<TableCreate>("tableCreate");
  exports.Add<TableInstall>("tableInstall");
  exports.Add<TableOpen>("tableOpen");
  exports.Add<TableClose>("tableClose");
  exports.Add<TableSyncToClose>("tableSyncToClose");
  exports.Add<TableHeader>("tableHeader");
  exports.Add<TableIndexes>("tableIndexes");
  exports.Add<TableSetCaching>("tableSetCaching");
  exports.Add<MemoOpen>("memoOpen");
  exports.Add<IndexOpen>("indexOpen");
  exports.Add<IndexClose>("indexClose");
  exports.Add<TagBind>("tagBind");
}

}  // namespace xbase::binding
