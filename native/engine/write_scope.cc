#include "engine/write_scope.h"

#include "engine/table_guard.h"

namespace xbase {
namespace {

bool IsMarked(const OpenTable& table) {
  return table.guard() != nullptr && table.guard()->is_marked();
}

}  // namespace

WriteScope::WriteScope(OpenTable& table)
    : table_(table), count_(table.records().count()), was_marked_(IsMarked(table)) {
  table.RequireWritable();
  SetUndo(&table.undo());
}

WriteScope::~WriteScope() {
  if (committed_) return;
  SetUndo(nullptr);
  const bool undone = Attempt([&] {
    table_.undo().Rollback();
    table_.records().ForgetAppends(count_);
  });
  // A write that fails leaves the folder as it was, too.
  if (undone && !was_marked_ && IsMarked(table_)) Attempt([&] { table_.Sync(); });
  if (undone) return;
  table_.undo().Clear();
  Attempt([&] { MarkChangedIndexes(); });
  table_.Poison();
}

void WriteScope::SetUndo(UndoLog* undo) {
  table_.ForEachFile([undo](CachedFile& file) { file.SetUndo(undo); });
}

void WriteScope::LockIndexes() {
  if (table_.IsPrivate() || !indexes_.empty()) return;
  // Taking the locks may set off a recovery, which is no part of this operation.
  SetUndo(nullptr);
  index_locks_ = table_.LockIndexes();
  SetUndo(&table_.undo());
  for (const auto& index : table_.indexes())
    indexes_.push_back({index.get(), index->file().version()});
}

void WriteScope::AnnounceChange(OpenIndex& index) {
  for (const HeldIndex& held : indexes_) {
    if (held.index == &index && index.file().version() == held.version)
      index.contents().MarkChanged();
  }
}

void WriteScope::LockMemo() {
  OpenMemo* memo = table_.memo();
  if (memo == nullptr)
    Fail(Code::kFileNotFound, table_.path(),
         ": the memo file is missing, so no memo can be stored. Restore it first.");
  if (memo_lock_) return;
  memo_lock_ = table_.locks().Memo(memo->file, memo->format);
  if (!table_.IsSoleWriter()) memo->file.Invalidate();
}

void WriteScope::MarkChangedIndexes() {
  for (const HeldIndex& held : indexes_) {
    if (held.index->file().version() != held.version) held.index->contents().MarkChanged();
  }
}

void WriteScope::Commit() {
  MarkChangedIndexes();
  SetUndo(nullptr);
  table_.undo().Clear();
  committed_ = true;
}

void RequireMaintainableTags(OpenTable& table) {
  for (const auto& index : table.indexes()) {
    for (const auto& tag : index->tags()) {
      tag->rule();
      const std::string& reason = tag->tag().header().unwritable;
      if (!reason.empty())
        Fail(Code::kUnsupported, tag->Label(), " cannot be kept current, because ", reason, ".");
    }
  }
}

}  // namespace xbase
