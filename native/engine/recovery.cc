#include "engine/recovery.h"

#include <set>

#include "engine/check.h"
#include "engine/tag_builder.h"
#include "engine/transaction.h"
#include "journal/places.h"

namespace xbase {
namespace {

using journal::Orphan;

// Null if the orphan left no transaction unfinished.
std::unique_ptr<journal::Unfinished> OpenJournal(OpenTable& table, const journal::Marker& marker,
                                                 const Orphan& orphan, bool force) {
  try {
    if (orphan.damaged && orphan.active) Fail(Code::kCorrupt, marker.path(), ": it is damaged.");
    if (orphan.slot.journal.empty()) return nullptr;
    const std::string path = journal::ResolveFrom(table.path(), orphan.slot.journal);
    if (!path.ends_with(".xbj") || path.find('\0') != std::string::npos)
      Fail(Code::kCorrupt, marker.path(), ": it does not name a journal.");
    if (!orphan.active && !table.context().files.Exists(path)) return nullptr;
    return journal::Unfinished::Open(table.context().files, path, table.options().writable,
                                     orphan.active);
  } catch (const Error& error) {
    const Code code = error.code();
    if (code != Code::kCorrupt && code != Code::kUnsupported && code != Code::kFileNotFound) throw;
    if (force) return nullptr;
    Fail(code == Code::kFileNotFound ? Code::kNeedsRecovery : code, error.what(), " So ",
         table.path(),
         " cannot be recovered from a crash, and nothing was changed. Put the file back or restore "
         "a backup. To take the records as they are, run \"xbasedb recover --force\" on the "
         "folder.");
  }
}

// A crash in an append can leave the count behind, or part of a record, or records that were
// staged.
void MendEnd(OpenTable& table) {
  // Whoever has this lock is appending, and has dealt with the end.
  const std::optional<Lock> lock = table.locks().TryHeader();
  if (!lock) return;
  RecordFile& records = table.records();
  table.Refresh();
  records.Recount();
  if (!records.discrepancy().empty() ||
      records.file().Size() > records.OffsetOf(records.count() + uint64_t{1}) + 1)
    CutRecords(records, records.count());
}

// After a power cut a record can keep the end mark as its first byte, or point at a memo that never
// reached the disk, whose place the next memo would take. Returns whether it was either.
bool MendRecord(OpenTable& table, uint64_t memo_blocks, MutableBytes record) {
  bool mended = record[0] == kEndMark;
  if (mended) record[0] = ' ';
  for (const Field& field : table.header().fields) {
    if (table.memo() == nullptr || !table.header().IsMemo(field)) continue;
    const MutableBytes pointer = record.subspan(field.offset, field.length);
    if (ReadMemoPointer(pointer).value_or(0) < memo_blocks) continue;
    WriteMemoPointer(pointer, 0);
    mended = true;
  }
  return mended;
}

void MendRecords(OpenTable& table) {
  RecordFile& records = table.records();
  OpenMemo* memo = table.memo();
  const auto memo_blocks = [&] {
    return memo != nullptr ? CeilDiv(memo->file.Size(), memo->contents->block_size()) : 0;
  };
  uint64_t blocks = memo_blocks();
  Buffer record;
  records.ForEachBlock(1, records.count(), 1, [&](size_t, const RecordBlock& block) {
    for (uint32_t row = 0; row < block.count; ++row) {
      const uint8_t* bytes = block.data + size_t{row} * records.length();
      record.assign(bytes, bytes + records.length());
      if (!MendRecord(table, blocks, record)) continue;
      // Another user may have written it since.
      const uint32_t recno = block.first + row;
      const std::optional<Lock> lock = table.locks().TryRecords(recno, recno);
      if (!lock) continue;
      table.Refresh();
      records.Read(recno, 1, record.data());
      blocks = memo_blocks();
      if (MendRecord(table, blocks, record)) records.Write(recno, record);
    }
  });
  if (memo == nullptr || memo->contents->End() >= memo_blocks()) return;
  const Lock lock = table.locks().Memo(memo->file, memo->format);
  memo->file.Invalidate();
  memo->contents->Append({});
}

bool CanRebuild(OpenTable& table, const OpenIndex& index) {
  return table.options().writable &&
         std::all_of(index.tags().begin(), index.tags().end(), [](const auto& tag) {
           return tag->is_bound() && tag->tag().header().unwritable.empty();
         });
}

// In place, since other programs may have the file open.
void Rebuild(OpenTable& table, OpenIndex& index) {
  index.contents().MarkChanged();
  index.Clear();
  for (const auto& tag : index.tags()) {
    // Another program may have taken a unique key meanwhile. That is for check to report.
    const KeyRule rule = tag->rule();
    KeyRule lenient = rule;
    if (rule.uniqueness == Uniqueness::kReject) lenient.uniqueness = Uniqueness::kFirst;
    tag->Bind(lenient);
    try {
      TagBuilder(table.context(), AllRecords(table), {tag.get()}).Build(*tag, tag->tag(), {});
    } catch (...) {
      tag->Bind(rule);
      throw;
    }
    tag->Bind(rule);
  }
  index.contents().MarkChanged();
  index.file().Flush();
}

void CheckIndexes(OpenTable& table, journal::Marker& marker, const std::set<OpenIndex*>& doubted,
                  Recovered& recovered) {
  for (const auto& index : table.indexes()) {
    if (!doubted.contains(index.get())) continue;
    const Lock lock = table.LockIndex(
        *index, table.options().writable ? os::LockMode::kExclusive : os::LockMode::kShared);
    // A sole writer has checked since the last write, and builds on the pages as they are.
    if (marker.IsReservedByOthers(kHeldIndexesToken)) continue;
    table.ForEachFile([](CachedFile& file) { file.Invalidate(); });
    table.records().Recount();
    if (IsSound(table, *index)) continue;
    const bool possible = CanRebuild(table, *index);
    if (possible) Rebuild(table, *index);
    (possible ? recovered.rebuilt : recovered.torn).push_back(index->file().path());
  }
}

// The slot stays for the indexes that are left to check.
void Settle(OpenTable& table, journal::Marker& marker, const Orphan& orphan, Recovered& recovered) {
  journal::Slot rest{orphan.slot.id, "", orphan.slot.settings, {}, false, true, false};
  for (const std::string& name : orphan.slot.indexes) {
    const std::string path = journal::ResolveFrom(table.path(), name);
    if (table.FindIndex(path) != nullptr || !table.context().files.Exists(path)) continue;
    rest.indexes.push_back(name);
    recovered.unchecked.push_back(path);
  }
  for (const std::string& path : recovered.torn)
    rest.indexes.push_back(journal::PathFrom(table.path(), path));
  if (!orphan.slot.mended || rest.indexes != orphan.slot.indexes)
    marker.Settle(orphan, rest.indexes.empty() ? nullptr : &rest);
}

void RecoverOrphans(OpenTable& table, journal::Marker& marker, bool force, Recovered& recovered) {
  const bool writable = table.options().writable;
  const os::LockSet::Lock lock = marker.LockForRecovery();
  // A user with a mark of its own comes here from FindsCrash, which has waited for the dying.
  const std::vector<Orphan> orphans =
      marker.Orphans(table.guard()->is_marked() ? nullptr : &table.records().file().raw());
  std::vector<std::pair<std::unique_ptr<journal::Unfinished>, journal::TableEntry>> unfinished;
  std::set<OpenIndex*> doubted;
  bool unmended = false;
  bool mends_end = false;
  for (const Orphan& orphan : orphans) {
    if (!table.guard()->Concerns(orphan)) continue;
    recovered.found = true;
    unmended = unmended || !orphan.slot.mended;
    mends_end = mends_end || orphan.slot.sound_end;
    for (OpenIndex* index : table.guard()->IndexesOf(orphan.slot)) doubted.insert(index);
    std::unique_ptr<journal::Unfinished> journal = OpenJournal(table, marker, orphan, force);
    if (!journal) continue;
    const auto entry = std::find_if(journal->tables().begin(), journal->tables().end(),
                                    [&](const auto& named) { return named.id == orphan.slot.id; });
    if (entry != journal->tables().end()) unfinished.emplace_back(std::move(journal), *entry);
  }
  if (!writable && !unfinished.empty()) {
    Fail(Code::kNeedsRecovery, table.path(),
         ": a crash has left half a transaction in the table, and a read-only user cannot undo it. "
         "Open it once without readOnly, or run \"xbasedb recover\" on its folder.");
  }

  if (writable && unmended) {
    table.ForEachFile([](CachedFile& file) { file.Invalidate(); });
    table.records().Recount();
    for (const auto& item : unfinished)
      recovered.undone += UndoAfterCrash(table, *item.first, item.second);
    if (mends_end) MendEnd(table);
    MendRecords(table);
  }
  CheckIndexes(table, marker, doubted, recovered);
  if (writable && recovered.found) {
    table.Flush();
    table.ForEachFile([&](CachedFile& file) {
      // The dead writer's bytes may not be on the disk either.
      file.raw().Sync();
      // Nobody can be rewriting a table that this user has open.
      table.context().files.Remove(file.path() + os::kReplacementSuffix);
    });
  }
  for (const Orphan& orphan : orphans) {
    if (writable) Settle(table, marker, orphan, recovered);
    if (!writable && recovered.torn.empty()) table.guard()->Overlook(orphan);
  }
}

}  // namespace

Recovered Recover(OpenTable& table, bool force) {
  Recovered recovered;
  const auto marker =
      journal::Marker::Open(table.context().files, table.path(), table.options().writable);
  if (!marker) return recovered;
  marker->Verify();
  Participant* participant = table.participant();
  if (participant != nullptr && participant->writes)
    table.context().transaction->StopHolding(*participant);
  table.Flush();
  table.guard()->set_recovering(true);
  try {
    RecoverOrphans(table, *marker, force, recovered);
  } catch (...) {
    // What is cached of half a recovery must not pass for this user's own writes.
    if (!Attempt([&] { table.Flush(); }))
      table.ForEachFile([](CachedFile& file) { file.Discard(); });
    table.guard()->set_recovering(false);
    throw;
  }
  table.guard()->set_recovering(false);
  if (!table.guard()->is_marked()) Attempt([&] { marker->Close(); });
  return recovered;
}

std::optional<std::string> FindCrashSettings(os::FileSystem& files, const std::string& table) {
  const auto marker = journal::Marker::Open(files, table, false);
  const std::vector<Orphan> orphans = marker ? marker->Orphans() : std::vector<Orphan>();
  if (orphans.empty()) return std::nullopt;
  return orphans.front().slot.settings;
}

}  // namespace xbase
