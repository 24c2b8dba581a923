#include "engine/record_writer.h"

namespace xbase {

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

// `record` is null for a new one.
void RecordWriter::ComputeOldKeys(uint32_t recno, const uint8_t* record) {
  size_t count = 0;
  for (const auto& index : table_.indexes()) {
    for (const auto& tag : index->tags()) {
      if (count == keys_.size()) keys_.emplace_back();
      keys_[count].tag = tag.get();
      ComputeKey(*tag, recno, record, keys_[count++].before);
    }
  }
  keys_.resize(count);
}

bool RecordWriter::ComputeNewKeys(uint32_t recno) {
  bool changed = false;
  for (KeyChange& key : keys_) {
    key.null = ComputeKey(*key.tag, recno, record_.data(), key.after);
    changed = changed || key.after != key.before;
  }
  return changed;
}

void RecordWriter::ResolveDuplicates(uint32_t recno) {
  for (KeyChange& key : keys_) {
    const KeyRule& rule = key.tag->rule();
    if (rule.uniqueness == Uniqueness::kNone || key.after.empty() || key.after == key.before)
      continue;
    if (key.null) key.tag->RefuseNull(recno);
    uint32_t holder = 0;
    if (!key.tag->Contains(key.after, holder)) continue;
    if (rule.uniqueness == Uniqueness::kReject) key.tag->FailDuplicate(recno, holder);
    key.after.clear();
  }
}

void RecordWriter::ApplyKeys(uint32_t recno) {
  for (const KeyChange& key : keys_) {
    if (key.after == key.before) continue;
    if (!key.before.empty() && !key.tag->Remove(key.before, recno) &&
        !key.tag->tag().header().unique) {
      Fail(Code::kStaleIndex, key.tag->Label(), ": the key of record ", recno,
           " is not in the tag, so the index is out of date or sorted by other rules. Nothing was "
           "changed. Reindex the table.");
    }
    if (!key.after.empty()) key.tag->tag().Insert(key.after, recno);
  }
}

template <typename WriteMemos, typename WriteRecord>
void RecordWriter::Store(WriteScope& scope, uint32_t recno, bool has_memos, WriteMemos write_memos,
                         WriteRecord write_record) {
  // Memos wait until the keys are accepted, so that no reader sees a refused one, unless a key
  // needs them.
  const bool memos_first =
      has_memos && std::any_of(keys_.begin(), keys_.end(),
                               [](const KeyChange& key) { return key.tag->rule().ReadsMemos(); });
  if (memos_first) {
    scope.LockIndexes();
    scope.LockMemo();
    write_memos();
  }
  if (ComputeNewKeys(recno)) {
    scope.LockIndexes();
    ResolveDuplicates(recno);
  }
  if (has_memos && !memos_first) {
    scope.LockMemo();
    write_memos();
  }
  write_record();
  ApplyKeys(recno);
  scope.Commit();
}

uint32_t RecordWriter::Append(Bytes record, Bytes memos) {
  RecordFile& records = table_.records();
  table_.RequireWritable();
  RequireMaintainableTags(table_);
  const std::vector<MemoChange> changes = UnpackMemos(memos, table_.header(), 1);
  const TableLocks::AppendLock lock = table_.LockForAppend(1);
  WriteScope scope(table_);
  const uint32_t recno = records.count() + 1;
  record_.assign(record.begin(), record.end());
  AssignAutoIncrements(table_, record_);
  ComputeOldKeys(recno, nullptr);
  Store(
      scope, recno, !changes.empty(), [&] { AppendMemos(table_, record_, changes); },
      [&] { records.Append(record_); });
  return recno;
}

void RecordWriter::Update(uint32_t recno, Bytes values, Bytes mask, Bytes memos) {
  RecordFile& records = table_.records();
  table_.RequireWritable();
  RequireMaintainableTags(table_);
  const std::vector<MemoChange> changes = UnpackMemos(memos, table_.header(), 1);
  if (!table_.HasRecord(recno)) records.FailNoRecord(recno);
  const Lock lock = table_.locks().Record(recno);
  table_.Refresh();
  record_.resize(records.length());
  records.Read(recno, 1, record_.data());
  ComputeOldKeys(recno, record_.data());
  uint8_t* record = record_.data();
  for (size_t i = 0, size = record_.size(); i < size; ++i)
    record[i] ^= (record[i] ^ values[i]) & mask[i];

  const auto write_memos = [&] {
    for (const MemoChange& change : changes) {
      const MutableBytes field(record + change.field->offset, change.field->length);
      const uint32_t old_block = ReadMemoPointer(field).value_or(0);
      WriteMemoPointer(field,
                       change.memo.data.empty() ? 0 : RewriteMemo(table_, old_block, change.memo));
    }
  };
  WriteScope scope(table_);
  Store(scope, recno, !changes.empty(), write_memos, [&] { records.Write(recno, record_); });
}

}  // namespace xbase
