#include "engine/write_step.h"

#include "engine/tag_vetting.h"
#include "engine/write_scope.h"

namespace xbase {
namespace {

// What one table may hold back, and the journal may buffer.
constexpr size_t kMostHeld = size_t{8} << 20;
constexpr size_t kMostBuffered = size_t{2} << 20;
// After so many writes to a shared table, a transaction tries for its file lock. Thousands of
// record locks slow the system down, and so does a sync for every change of key.
constexpr size_t kStepsBeforeFileLock = 500;

}  // namespace

void RequireSafeToWrite(OpenTable& table) {
  table.RequireWritable();
  RequireMaintainableTags(table);
  if (table.guard() == nullptr || !table.guard()->trusts_tags()) VetTags(table);
}

void WriteStep::Start() {
  if (transaction_.in_step_)
    Fail(Code::kBusy, table_.path(), ": a progress callback cannot write inside a transaction.");
  owns_transaction_ = !transaction_.active();
  if (owns_transaction_) {
    transaction_.Begin(true);
    transaction_.implicit_ = true;
  }
  try {
    Participant& participant = transaction_.Enlist(table_);
    Prepare(participant);
    participant_ = &participant;
  } catch (...) {
    if (owns_transaction_) Attempt([&] { transaction_.Rollback(); });
    throw;
  }
  savepoint_ = transaction_.Savepoint();
  transaction_.in_step_ = true;
}

void WriteStep::Prepare(Participant& participant) {
  if (++participant.steps % kStepsBeforeFileLock == 0 && !table_.IsSoleWriter()) {
    if (std::optional<Lock> lock = table_.locks().TryFile())
      table_.KeepTransactionLock(std::move(*lock));
  }
  if (transaction_.journal_->waiting_size() > kMostBuffered) transaction_.FlushJournal();
  size_t held = 0;
  table_.ForEachFile([&](CachedFile& file) { held += file.raw().held_size(); });
  // A private table's writes wait in the page cache instead.
  const bool cached = table_.records().file().mode() == CachedFile::Mode::kWriteBack;
  if (held > kMostHeld || cached) transaction_.StopHolding(participant);
  if (cached) return;
  table_.records().file().raw().SetHolding(true);
  if (!table_.IsSoleWriter()) return;
  table_.guard()->Reserve(kHeldIndexesToken);
  for (const auto& index : table_.indexes()) index->file().raw().SetHolding(true);
}

void WriteStep::Keep(uint32_t recno, Lock& lock) {
  if (participant_ != nullptr && !table_.IsSoleWriter())
    participant_->records.try_emplace(recno, std::move(lock));
}

void WriteStep::Keep(TableLocks::AppendLock& lock) {
  if (participant_ == nullptr || table_.IsSoleWriter()) return;
  participant_->appended.push_back(std::move(lock.records));
  if (!participant_->header) participant_->header = std::move(lock.header);
}

void WriteStep::Log(uint32_t recno, Bytes before, Bytes after, std::span<const MemoChange> memos,
                    std::vector<uint32_t> unlisted) {
  journal::ChangeEntry change{participant_->entry.id, recno, before, after, {},
                              std::move(unlisted)};
  std::vector<Buffer> old_memos(memos.size());
  for (size_t i = 0; i < memos.size(); ++i) {
    const Field& field = *memos[i].field;
    // A damaged memo can be replaced, and is logged as empty.
    if (!before.empty() && transaction_.history() != nullptr && !Attempt([&] {
          table_.ReadMemo(before.subspan(field.offset, field.length), old_memos[i]);
        }))
      old_memos[i].clear();
    change.memos.push_back({memos[i].row,
                            static_cast<uint32_t>(&field - table_.header().fields.data()),
                            old_memos[i], memos[i].memo.data});
  }
  std::stable_sort(change.memos.begin(), change.memos.end(),
                   [](const auto& a, const auto& b) { return a.row < b.row; });
  if (!memos.empty() && table_.memo() != nullptr) participant_->has_new_memos = true;
  transaction_.journal_->Add(journal::FrameType::kChange, change);
  if (transaction_.journal_->waiting_size() > 2 * kMostBuffered) transaction_.FlushJournal();
}

void WriteStep::WriteInPlace() {
  if (participant_ != nullptr) transaction_.StopHolding(*participant_);
}

void WriteStep::BeforePublishing() {
  if (table_.guard() == nullptr || participant_ != nullptr) return;
  table_.ForEachFile([&](CachedFile& file) {
    if (table_.FindIndex(file.path()) != nullptr) return;
    file.Flush();
    if (transaction_.durable()) file.Sync();
  });
}

void WriteStep::Conclude() {
  participant_ = nullptr;
  transaction_.in_step_ = false;
  if (owns_transaction_) transaction_.Commit();
}

void WriteStep::Cancel() {
  transaction_.in_step_ = false;
  if (!Attempt([&] { transaction_.Void(savepoint_); })) transaction_.Break("memory ran out");
  if (owns_transaction_) Attempt([&] { transaction_.Rollback(); });
}

}  // namespace xbase
