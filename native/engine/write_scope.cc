#include "engine/write_scope.h"

namespace xbase {

WriteScope::WriteScope(OpenTable& table) : table_(table), count_(table.records().count()) {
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
  if (undone) return;
  table_.undo().Clear();
  table_.Poison();
  Attempt([&] { MarkChangedIndexes(); });
}

void WriteScope::SetUndo(UndoLog* undo) {
  table_.ForEachFile([undo](CachedFile& file) { file.SetUndo(undo); });
}

void WriteScope::LockIndexes() {
  if (table_.IsExclusive() || !indexes_.empty()) return;
  std::vector<OpenIndex*> order;
  for (const auto& index : table_.indexes()) order.push_back(index.get());
  // Every user goes by path, so that no two wait for each other.
  std::sort(order.begin(), order.end(),
            [](OpenIndex* a, OpenIndex* b) { return a->file().path() < b->file().path(); });
  for (OpenIndex* index : order) {
    Lock lock = table_.LockIndex(*index, os::LockMode::kExclusive);
    indexes_.push_back({index, index->file().version(), std::move(lock)});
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
