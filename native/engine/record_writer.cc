#include "engine/record_writer.h"

#include "engine/crash_undo.h"

namespace xbase {
namespace {

uint32_t TokenOf(const OpenTag& tag, Bytes key) {
  return std::max<uint32_t>(journal::Crc32(journal::Crc32(0, AsBytes(tag.name())), key),
                            kHeldIndexesToken + 1);
}

}  // namespace

// Returns whether the key is NULL.
bool RecordWriter::ComputeKey(OpenTag& tag, uint32_t recno, const uint8_t* record, Buffer& key) {
  key.clear();
  if (record == nullptr) return false;
  selection_.Assign(record, 0, recno, 1);
  tag.key_maker().Filter(selection_, table_.Source());
  if (selection_.size() == 0) return false;
  key.resize(tag.rule().entry_size());
  const bool null = tag.key_maker().Make(selection_, table_.Source(), key.data()) != 0;
  key.resize(tag.rule().format.length());
  return null;
}

// `record` is null for a new one. If its `next` state is given, tags that cannot change are left
// out.
void RecordWriter::ComputeOldKeys(uint32_t recno, const uint8_t* record, const uint8_t* next) {
  size_t count = 0;
  for (const auto& index : table_.indexes()) {
    for (const auto& tag : index->tags()) {
      if (next != nullptr && !tag->rule().MayDiffer(record, next)) continue;
      if (count == keys_.size()) keys_.emplace_back();
      keys_[count].tag = tag.get();
      ComputeKey(*tag, recno, record, keys_[count++].before);
    }
  }
  keys_.resize(count);
}

bool RecordWriter::ComputeNewKeys(uint32_t recno, const uint8_t* record) {
  bool changed = false;
  for (KeyChange& key : keys_) {
    key.null = ComputeKey(*key.tag, recno, record, key.after);
    changed = changed || key.changed();
  }
  return changed;
}

void RecordWriter::ResolveDuplicates(uint32_t recno) {
  for (KeyChange& key : keys_) {
    const KeyRule& rule = key.tag->rule();
    if (rule.uniqueness == Uniqueness::kNone || key.after.empty() || !key.changed()) continue;
    if (key.null) key.tag->RefuseNull(recno);
    uint32_t holder = 0;
    if (!key.tag->Contains(key.after, holder)) continue;
    if (rule.uniqueness == Uniqueness::kReject) key.tag->FailDuplicate(recno, holder);
    key.after.clear();
  }
}

void RecordWriter::ApplyKeys(uint32_t recno) {
  for (const KeyChange& key : keys_) {
    if (!key.changed()) continue;
    if (!key.before.empty() && !key.after.empty() &&
        key.tag->tag().Replace(key.before, key.after, recno))
      continue;
    if (!key.before.empty() && !key.tag->Remove(key.before, recno) &&
        !key.tag->tag().header().unique) {
      Fail(Code::kStaleIndex, key.tag->Label(), ": the key of record ", recno,
           " is not in the tag, so the index is out of date or sorted by other rules. Nothing was "
           "changed. Reindex the table.");
    }
    if (!key.after.empty()) key.tag->tag().Insert(key.after, recno);
  }
}

bool RecordWriter::IsKeyReserved(const KeyChange& key) const {
  return key.changed() && !key.after.empty() && key.tag->rule().uniqueness == Uniqueness::kReject &&
         table_.guard()->IsReservedByOthers(TokenOf(*key.tag, key.after));
}

// A unique key that a transaction gives up stays reserved, since a rollback will want it back.
void RecordWriter::LockKeys(WriteScope& scope, WriteStep& step, uint32_t recno) {
  const bool contested = table_.guard() != nullptr && !table_.IsSoleWriter();
  const auto reserved = [&] {
    return std::find_if(keys_.begin(), keys_.end(),
                        [&](const KeyChange& key) { return contested && IsKeyReserved(key); });
  };
  if (contested) os::Retry(table_.locks().timeout(), [&] { return reserved() == keys_.end(); });
  scope.LockIndexes();
  if (const auto key = reserved(); key != keys_.end()) {
    Fail(Code::kLocked, key->tag->Label(), ": the key of record ", recno,
         " belongs to another record until another user's transaction ends. Try again.");
  }
  ResolveDuplicates(recno);
  for (const KeyChange& key : keys_) {
    if (contested && step.is_logged() && key.changed() && !key.before.empty() &&
        key.tag->rule().uniqueness == Uniqueness::kReject)
      table_.guard()->Reserve(TokenOf(*key.tag, key.before));
  }
}

void RecordWriter::Log(WriteStep& step, uint32_t recno, std::span<const MemoChange> memos) {
  std::vector<uint32_t> unlisted;
  for (const KeyChange& key : keys_) {
    uint32_t holder = 0;
    if (key.changed() && !key.before.empty() && key.tag->tag().header().unique &&
        (!key.tag->Contains(key.before, holder) || holder != recno))
      unlisted.push_back(key.tag->id());
  }
  step.Log(recno, old_record_, record_, memos, std::move(unlisted));
}

void RecordWriter::AnnounceKeys(WriteScope& scope) {
  for (const KeyChange& key : keys_) {
    if (key.changed()) scope.AnnounceChange(key.tag->index());
  }
}

template <typename WriteMemos, typename WriteRecord>
void RecordWriter::Store(WriteScope& scope, WriteStep& step, uint32_t recno,
                         std::span<const MemoChange> memos, WriteMemos write_memos,
                         WriteRecord write_record) {
  // Memos wait until the keys are accepted, so that no reader sees a refused one, unless a key
  // needs them.
  const bool memos_first =
      !memos.empty() && std::any_of(keys_.begin(), keys_.end(), [](const KeyChange& key) {
        return key.tag->rule().ReadsMemos();
      });
  if (memos_first) {
    scope.LockIndexes();
    scope.LockMemo();
    write_memos();
  }
  const bool keys_changed = ComputeNewKeys(recno, record_.data());
  if (keys_changed) LockKeys(scope, step, recno);
  if (!memos.empty() && !memos_first) {
    scope.LockMemo();
    write_memos();
  }
  if (step.is_logged()) Log(step, recno, memos);
  if (keys_changed) {
    step.BeforeKeysChange();
    AnnounceKeys(scope);
  }
  write_record();
  ApplyKeys(recno);
  scope.Commit();
}

uint32_t RecordWriter::Append(Bytes record, Bytes memos) {
  RequireSafeToWrite(table_);
  WriteStep step(table_);
  RecordFile& records = table_.records();
  const std::vector<MemoChange> changes = UnpackMemos(memos, table_.header(), 1);
  TableLocks::AppendLock lock = table_.LockForAppend(1);
  step.Keep(lock);
  const uint32_t recno = records.count() + 1;
  {
    WriteScope scope(table_);
    record_.assign(record.begin(), record.end());
    old_record_.clear();
    AssignAutoIncrements(table_, record_);
    ComputeOldKeys(recno, nullptr);
    Store(
        scope, step, recno, changes, [&] { AppendMemos(table_, record_, changes); },
        [&] { records.Append(record_); });
  }
  step.Done();
  return recno;
}

void RecordWriter::Update(uint32_t recno, Bytes values, Bytes mask, Bytes memos) {
  RequireSafeToWrite(table_);
  WriteStep step(table_);
  RecordFile& records = table_.records();
  const std::vector<MemoChange> changes = UnpackMemos(memos, table_.header(), 1);
  if (!table_.HasRecord(recno)) records.FailNoRecord(recno);
  Lock lock = table_.LockRecord(recno);
  step.Keep(recno, lock);
  table_.Refresh();
  record_.resize(records.length());
  records.Read(recno, 1, record_.data());
  old_record_ = record_;
  uint8_t* record = record_.data();
  for (size_t i = 0, size = record_.size(); i < size; ++i)
    record[i] ^= (record[i] ^ values[i]) & mask[i];
  ComputeOldKeys(recno, old_record_.data(), record);

  const auto write_memos = [&] {
    for (const MemoChange& change : changes) {
      const MutableBytes field(record + change.field->offset, change.field->length);
      // A transaction leaves the old memo alone, so that the old record is all it takes to undo.
      const uint32_t old_block = step.is_logged() ? 0 : ReadMemoPointer(field).value_or(0);
      WriteMemoPointer(field,
                       change.memo.data.empty() ? 0 : RewriteMemo(table_, old_block, change.memo));
    }
  };
  {
    // CodeBase takes no lock on a dBASE III memo file, but has the header's when it appends.
    const bool needs_header =
        !changes.empty() && table_.memo() != nullptr && table_.memo()->format == MemoFormat::kDbt3;
    const Lock header = needs_header ? table_.locks().Header() : Lock();
    WriteScope scope(table_);
    Store(scope, step, recno, changes, write_memos, [&] { records.Write(recno, record_); });
  }
  step.Done();
}

void RecordWriter::Undo(const journal::ChangeEntry& change, bool cut) {
  RecordFile& records = table_.records();
  WriteStep step(table_);
  WriteScope scope(table_);
  const uint8_t* restored = change.is_append() ? nullptr : change.before.data();
  for (size_t row = change.after.size() / records.length(); row-- > 0;) {
    const auto recno = static_cast<uint32_t>(change.recno + row);
    ComputeOldKeys(recno, &change.after[row * records.length()]);
    if (!ComputeNewKeys(recno, restored)) continue;
    scope.LockIndexes();
    for (KeyChange& key : keys_) {
      uint32_t holder = 0;
      if (key.changed() && !key.after.empty() && key.tag->tag().header().unique &&
          (std::count(change.unlisted.begin(), change.unlisted.end(), key.tag->id()) > 0 ||
           key.tag->Contains(key.after, holder)))
        key.after.clear();
    }
    step.BeforeKeysChange();
    AnnounceKeys(scope);
    ApplyKeys(recno);
  }
  if (restored != nullptr) {
    records.Write(change.recno, change.before);
  } else if (cut) {
    CutRecords(records, change.recno - 1);
  }
  scope.Commit();
  step.Done();
}

}  // namespace xbase
