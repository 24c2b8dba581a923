// Transactions, the log and recovery.

#include "binding/shapes.h"
#include "engine/recovery.h"
#include "engine/roll_forward.h"
#include "engine/transaction.h"
#include "journal/moves.h"

namespace xbase::binding {
namespace {

Context& ContextOf(const Call& call) { return *call.session().databases.Get(call[0].Uint32()); }

Transaction& TransactionOf(const Call& call) { return *ContextOf(call).transaction; }

uint64_t Place(const Argument& number) { return number.Integer(0, int64_t{1} << 53); }

Napi::Value DescribeTexts(Napi::Env env, const std::vector<std::string>& texts) {
  Napi::Array out = Napi::Array::New(env);
  for (const std::string& text : texts) out.Set(out.Length(), text);
  return out;
}

// A JavaScript function that runs `work(call)`. What that holds is freed with the function.
template <typename Work>
Napi::Value Closure(const Call& maker, Work work) {
  const auto guarded = [work](const Napi::CallbackInfo& info) -> Napi::Value {
    const Call call(info);
    try {
      return work(call);
    } catch (...) {
      ThrowCurrent(call);
    }
    return {};
  };
  return Napi::Function::New(maker.env(), guarded, "", &maker.session());
}

void TableSync(const Call& call) { call.Table(Use::kChange)->table.Sync(); }

void TransactionConfigure(const Call& call) {
  TransactionOf(call).Configure(call[1].Bool(), call[2].Text());
}

void TransactionBegin(const Call& call) { TransactionOf(call).Begin(call[1].Bool()); }

bool TransactionActive(const Call& call) { return TransactionOf(call).active(); }

void TransactionCommit(const Call& call) { TransactionOf(call).Commit(); }

void TransactionRollback(const Call& call) { TransactionOf(call).Rollback(); }

double SavepointMake(const Call& call) {
  return static_cast<double>(TransactionOf(call).Savepoint());
}

void SavepointRollback(const Call& call) { TransactionOf(call).RollbackTo(Place(call[1])); }

bool TableInTransaction(const Call& call) {
  const std::shared_ptr<TableState> state = call.session().tables.Get(call[0].Uint32());
  if (state->table.participant() == nullptr) return false;
  const TableUse idle(state, Use::kChange);
  return true;
}

Napi::Value TableGuardAndRecover(const Call& call) {
  const TableUse use = call.Table(Use::kChange);
  if (use->table.guard() != nullptr) Fail(Code::kInvalidArgument, "The table is guarded already.");
  use->table.Guard(call[1].Text(), call[2].Text()).set_trusts_tags(call[3].Bool());
  const Recovered recovered = Recover(*use, call[4].Bool());
  Napi::Object out = Napi::Object::New(call.env());
  out["found"] = recovered.found;
  out["undone"] = static_cast<double>(recovered.undone);
  out["rebuilt"] = DescribeTexts(call.env(), recovered.rebuilt);
  out["torn"] = DescribeTexts(call.env(), recovered.torn);
  out["unchecked"] = DescribeTexts(call.env(), recovered.unchecked);
  return out;
}

Napi::Value TableCrashSettings(const Call& call) {
  const std::optional<std::string> settings = FindCrashSettings(os::SystemFiles(), call[0].Text());
  return settings ? Napi::String::New(call.env(), *settings) : call.env().Undefined();
}

bool TableFinishMoves(const Call& call) {
  return journal::FinishMoves(os::SystemFiles(), call[0].Text(), call[1].Bool());
}

void JournalSweep(const Call& call) {
  journal::SweepJournal(os::SystemFiles(), call[0].Text(), call[1].Bool());
}

Napi::Value FileHold(const Call& call) {
  const auto file = std::make_shared<std::unique_ptr<os::File>>(
      os::SystemFiles().Open(call[0].Text(), {true, os::Sharing::kExclusive, call[1].Bool()}));
  return Closure(call, [file](const Call& release) {
    file->reset();
    return release.env().Undefined();
  });
}

bool TableLogging(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  TableGuard* guard = use->table.guard();
  if (guard == nullptr) return false;
  if (!call[1].IsUndefined()) guard->set_logging(call[1].Bool());
  return guard->logging() && use->table.context().transaction->history() != nullptr;
}

void LogOpen(const Call& call) {
  TransactionOf(call).OpenHistory(call[1].Text(), call[2].OneOf<journal::History::Opening>(
                                                      {"existing", "new", "replace", "either"}));
}

void LogClose(const Call& call) { TransactionOf(call).CloseHistory(); }

Napi::Value DescribeLoggedTable(Napi::Env env, const journal::TableEntry& table) {
  Napi::Object out = Napi::Object::New(env);
  out["name"] = table.name;
  out["settings"] = table.settings;
  out["version"] = table.layout.version;
  out["recordLength"] = table.layout.record_length;
  Napi::Array fields = Napi::Array::New(env);
  for (const Field& field : table.layout.fields) {
    Napi::Object item = Napi::Object::New(env);
    item["name"] = ToBuffer(env, AsBytes(field.name));
    item["type"] = static_cast<uint8_t>(field.type);
    item["offset"] = field.offset;
    item["length"] = field.length;
    item["decimals"] = field.decimals;
    item["flags"] = field.flags;
    fields.Set(fields.Length(), item);
  }
  out["fields"] = fields;
  return out;
}

Napi::Value DescribeLogged(Napi::Env env, const journal::HistoryReader& reader,
                           const journal::Frame& frame, bool with_table) {
  Napi::Object out = Napi::Object::New(env);
  out["group"] = static_cast<double>(reader.group());
  out["inTransaction"] = reader.commit().in_transaction;
  out["time"] = static_cast<double>(reader.commit().time);
  out["user"] = reader.commit().user;
  out["tableId"] = std::to_string(reader.table().id);
  if (with_table) out["table"] = DescribeLoggedTable(env, reader.table());
  if (frame.type == journal::FrameType::kRewrite) {
    out["kind"] = journal::DecodeRewrite(frame).first == 0 ? "pack" : "zap";
    return out;
  }
  const journal::ChangeEntry change = journal::DecodeChange(frame, reader.table().layout);
  out["kind"] = "records";
  out["recno"] = change.recno;
  out["before"] = ToBuffer(env, change.before);
  out["after"] = ToBuffer(env, change.after);
  Napi::Array memos = Napi::Array::New(env);
  for (const journal::MemoEntry& memo : change.memos) {
    Napi::Object item = Napi::Object::New(env);
    item["row"] = memo.row;
    item["field"] = memo.field;
    item["before"] = ToBuffer(env, memo.before);
    item["after"] = ToBuffer(env, memo.after);
    memos.Set(memos.Length(), item);
  }
  out["memos"] = memos;
  return out;
}

Napi::Value LogRead(const Call& call) {
  struct Reading {
    std::optional<journal::HistoryReader> reader;
    std::unordered_set<uint64_t> described;
  };
  const auto reading = std::make_shared<Reading>();
  reading->reader.emplace(os::SystemFiles(), call[0].Text());
  return Closure(call, [reading](const Call& next) {
    auto& reader = reading->reader;
    if (next[0].Bool()) reader.reset();
    const std::optional<journal::Frame> frame = reader ? reader->Next() : std::nullopt;
    if (!frame) return next.env().Undefined();
    return DescribeLogged(next.env(), *reader, *frame,
                          reading->described.insert(reader->table().id).second);
  });
}

double LogFindPlace(const Call& call) {
  return static_cast<double>(
      FindPlaceInLog(*call.Table(Use::kChange), call[1].Text(), call[2].Text(), call[3].Bool()));
}

double LogRollForward(const Call& call) {
  return static_cast<double>(RollForward(*call.Table(Use::kChange), call[1].Text(), call[2].Text(),
                                         Place(call[3]), call[4].Bool()));
}

}  // namespace

void ExportTransactions(Exports& exports) {
  exports.Add<TableSync>("tableSync");
  exports.Add<TransactionConfigure>("transactionConfigure");
  exports.Add<TransactionBegin>("transactionBegin");
  exports.Add<TransactionActive>("transactionActive");
  exports.Add<TransactionCommit>("transactionCommit");
  exports.Add<TransactionRollback>("transactionRollback");
  exports.Add<SavepointMake>("savepointMake");
  exports.Add<SavepointRollback>("savepointRollback");
  exports.Add<TableInTransaction>("tableInTransaction");
  exports.Add<TableGuardAndRecover>("tableGuard");
  exports.Add<TableCrashSettings>("tableCrashSettings");
  exports.Add<TableFinishMoves>("tableFinishMoves");
  exports.Add<JournalSweep>("journalSweep");
  exports.Add<FileHold>("fileHold");
  exports.Add<TableLogging>("tableLogging");
  exports.Add<LogOpen>("logOpen");
  exports.Add<LogClose>("logClose");
  exports.Add<LogRead>("logRead");
  exports.Add<LogFindPlace>("logFindPlace");
  exports.Add<LogRollForward>("logRollForward");
}

}  // namespace xbase::binding
