// The lock protocol, and locks that the caller takes and releases.

#include "binding/shapes.h"

namespace xbase::binding {
namespace {

void LockSetProtocol(const Call& call) {
  const auto protocol = call[1].OneOf<LockProtocol>(
      {"foxpro", "dbase", "dbase-signed", "clipper", "clipper-ntxlock2", "harbour64"});
  call.Table(Use::kChange)->table.SetLockProtocol(protocol);
}

// Returns whether the lock is new.
bool LockRecord(const Call& call) {
  const TableUse use = call.Table(Use::kChange);
  OpenTable& table = *use;
  const uint32_t recno = call[1].Uint32();
  if (!table.HasRecord(recno)) table.records().FailNoRecord(recno);
  if (table.KeepsRecordLock(recno)) return false;
  table.KeepRecordLock(recno, table.locks().Record(recno));
  return true;
}

void LockFile(const Call& call) {
  const TableUse use = call.Table(Use::kChange);
  if (!use->table.KeepsFileLock()) use->table.KeepFileLock(use->table.locks().File());
}

void UnlockRecord(const Call& call) {
  call.Table(Use::kChange)->table.ReleaseRecordLock(call[1].Uint32());
}

void UnlockAll(const Call& call) { call.Table(Use::kChange)->table.ReleaseLocks(); }

void TableRefresh(const Call& call) { call.Table(Use::kRead)->table.Refresh(); }

}  // namespace

void ExportLocking(Exports& exports) {
  exports.Add<LockSetProtocol>("lockSetProtocol");
  exports.Add<LockRecord>("lockRecord");
  exports.Add<LockFile>("lockFile");
  exports.Add<UnlockRecord>("unlockRecord");
  exports.Add<UnlockAll>("unlockAll");
  exports.Add<TableRefresh>("tableRefresh");
}

}  // namespace xbase::binding
