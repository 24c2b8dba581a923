#include "engine/bulk_append.h"

#include "engine/new_records.h"
#include "engine/tag_builder.h"

namespace xbase {

BulkAppend::BulkAppend(OpenTable& table) : table_(table) {
  RequireSafeToWrite(table);
  if (table.IsExclusive() && !table.context().transaction->Covers(table)) Begin();
}

void BulkAppend::Begin() {
  step_.emplace(table_);
  step_->WriteInPlace();
  if (table_.guard() != nullptr && !table_.IsSoleWriter()) table_.guard()->AwaitReservations();
  lock_ = table_.LockForAppend(added_);
  step_->Keep(lock_);
  scope_.emplace(table_);
  scope_->LockIndexes();
  behind_.emplace(table_.records().file().raw());
}

void BulkAppend::Add(MutableBytes records, Bytes memos) {
  if (failure_) std::rethrow_exception(failure_);
  try {
    StageOrHold(records, memos);
  } catch (...) {
    failure_ = std::current_exception();
    throw;
  }
}

void BulkAppend::StageOrHold(MutableBytes records, Bytes memos) {
  const size_t count = records.size() / table_.records().length();
  if (count > UINT32_MAX - added_) Fail(Code::kLimit, table_.path(), ": too many records.");
  added_ += static_cast<uint32_t>(count);
  if (scope_) return Stage(records, memos);

  if (waiting_.empty()) {
    held_.assign(records.begin(), records.end());
    held_.insert(held_.end(), memos.begin(), memos.end());
    waiting_.push_back({0, records.size(), memos.size()});
    return;
  }
  if (!spool_) {
    spool_ = table_.context().files.CreateScratch();
    spooling_.emplace(*spool_, os::BackgroundWriter::Purpose::kScratch);
  }
  const Waiting& last = waiting_.back();
  const uint64_t offset = last.offset + last.records_size + last.memos_size;
  spooling_->Write(offset, records);
  if (!memos.empty()) spooling_->Write(offset + records.size(), memos);
  waiting_.push_back({offset, records.size(), memos.size()});
}

void BulkAppend::Stage(MutableBytes records, Bytes memos) {
  const size_t count = records.size() / table_.records().length();
  const std::vector<MemoChange> changes = UnpackMemos(memos, table_.header(), count);
  if (!changes.empty()) scope_->LockMemo();
  AppendMemos(table_, records, changes);
  AssignAutoIncrements(table_, records);
  if (step_->is_logged() && count > 0)
    step_->Log(table_.records().count() + staged_ + 1, {}, records, changes, {});
  table_.records().Stage(staged_, records);
  staged_ += static_cast<uint32_t>(count);
}

void BulkAppend::StageWaiting() {
  for (const Waiting& block : waiting_) {
    if (&block != waiting_.data()) {
      held_.resize(block.records_size + block.memos_size);
      if (spool_->Read(block.offset, held_) < held_.size())
        Fail(Code::kIo, spool_->path(), ": the temporary file was cut short.");
    }
    Stage(MutableBytes(held_).first(block.records_size), Bytes(held_).subspan(block.records_size));
  }
  spool_.reset();
}

uint32_t BulkAppend::Commit(const Progress& progress) {
  if (failure_) std::rethrow_exception(failure_);
  RecordFile& records = table_.records();
  if (added_ == 0) return 0;
  if (spooling_) spooling_->Finish();
  spooling_.reset();
  if (!scope_) Begin();
  StageWaiting();
  behind_->Finish();
  behind_.reset();

  const RecordSpan span{records, table_.Source(), records.count() + 1, records.count() + staged_};
  const std::vector<OpenTag*> tags = table_.AllTags();
  for (const auto& index : table_.indexes()) scope_->AnnounceChange(*index);
  TagBuilder builder(table_.context(), span, tags);
  for (size_t i = 0; i < tags.size(); ++i)
    builder.Extend(*tags[i], PartOf(progress, i, tags.size()));
  if (staged_ > 1) step_->BeforePublishing();
  records.Publish(staged_);
  scope_->Commit();
  scope_.reset();
  step_->Done();
  return added_;
}

}  // namespace xbase
