#include "engine/crash_undo.h"

#include <unordered_map>

namespace xbase {
namespace {

using journal::ChangeEntry;

constexpr uint64_t kSector = 512;

// Some bytes of a record.
struct Part {
  size_t offset;
  size_t size;

  Bytes Of(Bytes record) const { return record.subspan(offset, size); }
  bool Equal(Bytes a, Bytes b) const { return AsText(Of(a)) == AsText(Of(b)); }
  void Copy(Bytes from, Buffer& to) const { CopyBytes(&to[offset], Of(from)); }
};

class CrashUndo {
 public:
  CrashUndo(OpenTable& table, const journal::TableEntry& entry)
      : table_(table), records_(table.records()), was_packed_(records_.count() < entry.count) {}

  void NoteAppend(const ChangeEntry& change) {
    first_new_ = std::min(first_new_, change.recno);
    last_new_ = std::max(last_new_, change.recno + Rows(change) - 1);
  }

  void LockAppended() {
    if (last_new_ == 0) return;
    header_lock_ = table_.locks().Header();
    records_lock_ = AwaitRecords(table_, first_new_, last_new_);
    table_.Refresh();
    records_.Recount();
    ours_.resize(size_t{last_new_} - first_new_ + 1);
  }

  void Undo(const ChangeEntry& change) {
    if (change.is_append()) {
      auto memo = change.memos.begin();
      for (uint32_t row = 0; row < Rows(change); ++row) {
        const auto first = memo;
        while (memo != change.memos.end() && memo->row == row) ++memo;
        MatchAppended(change.recno + row,
                      change.after.subspan(size_t{row} * records_.length(), records_.length()),
                      {first, memo});
      }
    } else if (change.recno >= first_new_) {
      RestoreSectors(change);
    } else {
      RestoreFields(change);
    }
  }

  uint64_t RemoveAppended() {
    if (last_new_ == 0) return undone_;
    const auto is_ours = [&](uint32_t recno) {
      return recno >= first_new_ && recno <= last_new_ && ours_[recno - first_new_];
    };
    uint32_t count = records_.count();
    for (; is_ours(count); --count) ++undone_;
    for (uint32_t recno = first_new_; recno <= std::min(count, last_new_); ++recno) {
      if (!is_ours(recno)) continue;
      records_.file().Write(records_.OffsetOf(recno), {&kDeletedMark, 1});
      ++undone_;
    }
    CutRecords(records_, count);
    return undone_;
  }

 private:
  uint32_t Rows(const ChangeEntry& change) const {
    return static_cast<uint32_t>(change.after.size() / records_.length());
  }

  // False if the file ends before the record does. The rest reads as zeros.
  bool Load(uint32_t recno) {
    stored_.assign(records_.length(), 0);
    return records_.file().Read(records_.OffsetOf(recno), stored_) == stored_.size();
  }

  std::vector<Part> BySector(uint32_t recno, Part whole) const {
    std::vector<Part> parts;
    for (size_t at = whole.offset, end = at + whole.size; at < end; at += parts.back().size) {
      const uint64_t room = kSector - (records_.OffsetOf(recno) + at) % kSector;
      parts.push_back({at, std::min<uint64_t>(room, end - at)});
    }
    return parts;
  }

  // All but the deletion mark, where the end mark may have stood.
  std::vector<Part> BodyBySector(uint32_t recno) const {
    return BySector(recno, {1, records_.length() - size_t{1}});
  }

  // Whether another program has written over a memo that the writer stored.
  bool IsOverwritten(const journal::MemoEntry& memo, Bytes record) {
    const Field& field = table_.header().fields[memo.field];
    try {
      return table_.ReadMemo(record.subspan(field.offset, field.length), memo_) && !memo_.empty() &&
             AsText(memo_) != AsText(memo.after);
    } catch (const Error& error) {
      if (error.code() != Code::kCorrupt) throw;
      return false;
    }
  }

  void RestoreFields(const ChangeEntry& change) {
    const Lock lock = AwaitRecords(table_, change.recno, change.recno);
    table_.Refresh();
    if (!Load(change.recno)) return;
    // After another program's pack this may be another record, so all of it must match.
    if (was_packed_ && AsText(stored_) != AsText(change.after)) return;
    const auto unfinished = half_restored_.extract(change.recno);
    Buffer image = unfinished ? unfinished.mapped() : stored_;
    Buffer restored = stored_;
    const auto restore = [&](Part field) {
      if (field.Equal(change.before, change.after)) return;
      for (const Part& part : BySector(change.recno, field)) {
        if (part.Equal(image, change.after)) part.Copy(change.before, image);
      }
      if (field.Equal(image, change.before)) field.Copy(image, restored);
    };
    restore({0, 1});
    const std::vector<Field>& fields = table_.header().fields;
    for (size_t i = 0; i < fields.size(); ++i) {
      if (std::none_of(change.memos.begin(), change.memos.end(), [&](const auto& memo) {
            return memo.field == i && IsOverwritten(memo, change.after);
          }))
        restore({fields[i].offset, fields[i].length});
    }
    if (restored != stored_) {
      records_.Write(change.recno, restored);
      ++undone_;
    }
    if (image != restored) half_restored_.emplace(change.recno, std::move(image));
  }

  // Takes a record that the writer appended back towards the bytes that it was appended with.
  void RestoreSectors(const ChangeEntry& change) {
    if (!Load(change.recno)) return;
    for (const Part& part : BodyBySector(change.recno)) {
      if (part.Equal(stored_, change.after) && !part.Equal(stored_, change.before))
        records_.file().Write(records_.OffsetOf(change.recno) + part.offset,
                              part.Of(change.before));
    }
  }

  void MatchAppended(uint32_t recno, Bytes record, std::span<const journal::MemoEntry> memos) {
    if (recno > records_.count() || ours_[recno - first_new_]) return;
    Load(recno);
    const std::vector<Part> parts = BodyBySector(recno);
    const auto earlier = half_matched_.extract(recno);
    std::vector<bool> matched = earlier ? earlier.mapped() : std::vector<bool>(parts.size());
    for (size_t i = 0; i < parts.size(); ++i) {
      // Zeros are what was never written.
      if (AsText(parts[i].Of(record)).starts_with(AsText(TrimRight(parts[i].Of(stored_), 0))))
        matched[i] = true;
    }
    const auto count = static_cast<size_t>(std::count(matched.begin(), matched.end(), true));
    if (count == parts.size()) {
      ours_[recno - first_new_] = std::none_of(memos.begin(), memos.end(), [&](const auto& memo) {
        return IsOverwritten(memo, record);
      });
    } else if (count > 0) {
      half_matched_.emplace(recno, std::move(matched));
    }
  }

  OpenTable& table_;
  RecordFile& records_;
  bool was_packed_;
  uint32_t first_new_ = UINT32_MAX;
  uint32_t last_new_ = 0;
  Lock header_lock_;
  Lock records_lock_;
  std::vector<bool> ours_;  // From first_new_.
  // Records whose sectors are in different states, for the earlier changes to go on with.
  std::unordered_map<uint32_t, Buffer> half_restored_;
  std::unordered_map<uint32_t, std::vector<bool>> half_matched_;
  Buffer stored_;
  Buffer memo_;
  uint64_t undone_ = 0;
};

}  // namespace

uint64_t UndoAfterCrash(OpenTable& table, journal::Unfinished& transaction,
                        const journal::TableEntry& entry) {
  // Another program has put another table in its place.
  if (!journal::SameLayout(entry.layout, table.header())) return 0;
  CrashUndo undo(table, entry);
  transaction.ForEachChange(entry, [&](const ChangeEntry& change) {
    if (change.is_append()) undo.NoteAppend(change);
  });
  undo.LockAppended();
  transaction.ForEachChange(entry, [&](const ChangeEntry& change) { undo.Undo(change); });
  return undo.RemoveAppended();
}

void CutRecords(RecordFile& records, uint32_t count) {
  CachedFile& file = records.file();
  const uint64_t end = records.OffsetOf(uint64_t{count} + 1);
  records.Flush();
  WriteRecordCount(file, records.header(), count);
  if (file.Size() > end) {
    file.Write(end, {&kEndMark, 1});
    file.Truncate(end + 1);
  }
  records.Recount();
}

Lock AwaitRecords(OpenTable& table, uint32_t first, uint32_t last) {
  TableLocks& locks = table.locks();
  std::optional<Lock> lock;
  os::Retry(locks.timeout(), [&] { return (lock = locks.TryRecords(first, last)).has_value(); });
  if (!lock) locks.FailLocked({LockTarget::Kind::kRecord, first});
  return std::move(*lock);
}

}  // namespace xbase
