// The lock protocol, locks that the caller takes and releases, and reads that mind other users.

#include "binding/shapes.h"
#include "engine/explicit_locks.h"
#include "os/interrupt.h"

namespace xbase::binding {
namespace {

// A record number, or one of two numbers that no record has.
LockTarget ReadTarget(const Argument& given) {
  const int64_t number = given.Integer(-1, UINT32_MAX);
  if (number > 0) return {LockTarget::Kind::kRecord, static_cast<uint32_t>(number)};
  return {number == 0 ? LockTarget::Kind::kAppend : LockTarget::Kind::kFile};
}

LockProtocol ReadProtocol(const Argument& given) {
  // A dialect's name stands for its protocol.
  if (given.Text() == "vfp") return LockProtocol::kFoxPro;
  if (given.Text() == "dbase4") return LockProtocol::kDbase;
  return given.OneOf<LockProtocol>(
      {"foxpro", "dbase", "dbase-signed", "clipper", "clipper-ntxlock2", "harbour64"});
}

void LockSetProtocol(const Call& call) {
  const LockProtocol protocol = ReadProtocol(call[1]);
  const TableUse use = call.Table(Use::kChange);
  OpenTable& table = *use;
  table.SetLockProtocol(protocol);
  if (table.records().discrepancy().empty()) return;
  // It is no discrepancy if another user is in the middle of an append.
  if (const std::optional<Lock> header = table.locks().TryHeader()) {
    table.Refresh();
    table.records().Recount();
    table.locks().NoteDiscrepancy(table.records().discrepancy());
  }
}

Napi::Value TakeDiscrepancy(const Call& call) {
  const std::string found = call.Table(Use::kRead)->table.locks().TakeDiscrepancy();
  return found.empty() ? call.env().Undefined() : Napi::String::New(call.env(), found);
}

void LockConfigure(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  use->table.locks().set_timeout(os::Timeout(call[1].Integer(-1, INT32_MAX)));
  use->table.locks().set_enforced(call[2].Bool());
}

void LockTake(const Call& call) {
  const std::span<uint32_t> handles = call[0].Words();
  const std::vector<uint32_t> tables(handles.begin(), handles.end());
  const std::vector<Argument> targets = call[1].Items();
  if (tables.size() != targets.size()) Fail(Code::kInvalidArgument, "Each lock needs one table.");
  std::vector<LockWish> wishes;
  for (size_t i = 0; i < tables.size(); ++i) {
    const TableUse use(call.session().tables.Get(tables[i]), Use::kChange);
    wishes.push_back({&use->table, ReadTarget(targets[i])});
  }
  KeepLocks(std::move(wishes));
}

void LockRelease(const Call& call) {
  const TableUse use = call.Table(Use::kChange);
  if (call[1].IsUndefined()) return use->table.ReleaseLocks();
  ReleaseLock({&use->table, ReadTarget(call[1])});
}

bool LockIsKept(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  return KeepsLock({&use->table, ReadTarget(call[1])});
}

bool LockIsHeld(const Call& call) {
  return call.Table(Use::kRead)->table.locks().Covers(ReadTarget(call[1]));
}

bool LockIsBlocked(const Call& call) {
  return call.Table(Use::kRead)->table.locks().IsBlocked(ReadTarget(call[1]));
}

void TableRefresh(const Call& call) { call.Table(Use::kRead)->table.Refresh(); }

Napi::Value RecordMemo(const Call& call) {
  const TableUse use = call.Table(Use::kRead);
  const size_t at = call[3].Uint32();
  const uint32_t offset = call[4].Uint32();
  const size_t length = call[5].Byte();
  const Bytes records = call[2].View(at + offset + length).subspan(at);
  const SteadyMemos::Request request{use->calls, call[1].Uint32(), offset,
                                     records.subspan(offset, length),
                                     records.size() / use->table.records().length()};
  if (!use->memos.Read(request, use->memo)) return call.env().Null();
  const MutableBytes room = call[6].OptionalView();
  if (use->memo.size() >= room.size()) return ToBuffer(call.env(), use->memo);
  CopyBytes(room.data(), use->memo);
  return Napi::Value::From(call.env(), use->memo.size());
}

void SetInterruptFlag(const Call& call) {
  using Flag = std::atomic<int32_t>;
  const uint8_t* bytes = call[0].View(sizeof(Flag)).data();
  if (reinterpret_cast<uintptr_t>(bytes) % alignof(Flag) != 0)
    Fail(Code::kInvalidArgument, "The interrupt flag is not aligned.");
  os::SetInterruptFlag(reinterpret_cast<const Flag*>(bytes));
}

}  // namespace

void ExportLocking(Exports& exports) {
  exports.Add<LockSetProtocol>("lockSetProtocol");
  exports.Add<TakeDiscrepancy>("takeDiscrepancy");
  exports.Add<LockConfigure>("lockConfigure");
  exports.Add<LockTake>("lockTake");
  exports.Add<LockRelease>("lockRelease");
  exports.Add<LockIsKept>("lockIsKept");
  exports.Add<LockIsHeld>("lockIsHeld");
  exports.Add<LockIsBlocked>("lockIsBlocked");
  exports.Add<TableRefresh>("tableRefresh");
  exports.Add<RecordMemo>("recordMemo");
  exports.Add<SetInterruptFlag>("setInterruptFlag");
}

}  // namespace xbase::binding
