#include "engine/transaction.h"

#include "engine/crash_undo.h"
#include "engine/explicit_locks.h"
#include "engine/record_writer.h"
#include "journal/places.h"

namespace xbase {

using journal::FrameType;

void RequireNoTransaction(const OpenTable& table) {
  if (table.guard() == nullptr || !table.context().transaction->active()) return;
  Fail(Code::kTransaction, table.path(),
       ": a table's files and tags cannot be rebuilt, packed or zapped inside a transaction, "
       "since that could not be rolled back. Commit or roll back first.");
}

void RequireNoChanges(const OpenTable& table, const char* action) {
  if (table.participant() == nullptr || !table.participant()->writes) return;
  Fail(Code::kTransaction, table.path(), ": cannot ", action,
       " of a table that the transaction has changed. Commit or roll back first.");
}

void Transaction::Configure(bool durable, std::string user) {
  durable_ = durable;
  user_ = std::move(user);
}

void Transaction::OpenHistory(const std::string& path, journal::History::Opening opening) {
  CloseHistory();
  history_ = std::make_unique<journal::History>(files_, path, opening);
}

void Transaction::CloseHistory() {
  if (active_) Fail(Code::kTransaction, "A log cannot be opened or closed inside a transaction.");
  if (history_) history_->Sync();
  history_.reset();
}

void Transaction::Begin(bool keep_locks) {
  if (active_) {
    Fail(Code::kTransaction,
         "A transaction is under way already. Use transaction(fn) to nest one inside it.");
  }
  active_ = true;
  keep_locks_ = keep_locks;
}

void Transaction::RequireActive(const char* action) const {
  if (!active_) Fail(Code::kTransaction, "There is no transaction to ", action, ".");
  if (in_step_) Fail(Code::kBusy, "A progress callback cannot ", action, " a transaction.");
}

void Transaction::RequireUnbroken() const {
  if (!broken_by_.empty())
    Fail(Code::kTransaction, "The transaction can only be rolled back, after this: ", broken_by_);
}

void Transaction::Break(const std::string& reason) {
  if (broken_by_.empty()) broken_by_ = reason;
}

template <typename Work>
void Transaction::BreakingOnError(Work work) {
  try {
    work();
  } catch (const std::exception& error) {
    Break(error.what());
    throw;
  }
}

Participant& Transaction::Join(OpenTable& table) {
  if (table.participant() == nullptr) {
    participants_.push_back({table});
    table.set_participant(&participants_.back());
  }
  return *table.participant();
}

Participant& Transaction::Enlist(OpenTable& table) {
  RequireUnbroken();
  Participant& participant = Join(table);
  if (participant.writes) return participant;
  const bool syncs = durable_ && !implicit_;
  // A rollback may drop all that is cached, and recovery builds on what is on the disk.
  table.Flush();
  if (syncs) table.records().file().Sync();
  if (syncs && table.memo() != nullptr) table.memo()->file.Sync();
  if (!journal_)
    journal_ = std::make_unique<journal::Journal>(files_, table.records().file().raw());
  table.guard()->MarkWithJournal(journal_->path());
  if (!journaled_) {
    journal_->Begin(
        syncs, history_ ? journal::BeginEntry{journal::PathFrom(journal_->path(), history_->path()),
                                              history_->end()}
                        : journal::BeginEntry());
    journaled_ = true;
  }
  participant.entry = table.guard()->Describe(journal_->path());
  journal_->Add(FrameType::kTable, participant.entry);
  participant.writes = true;
  return participant;
}

Participant& Transaction::Find(uint64_t table_id) {
  for (Participant& participant : participants_) {
    if (participant.entry.id == table_id) return participant;
  }
  journal::FailDamaged(journal_->path(), 0);
}

void Transaction::BeforeDiskWrite(Participant& participant, CachedFile& file) {
  RequireUnbroken();
  OpenTable& table = participant.table;
  // New memos go to unused blocks, where they need no undoing.
  if (table.memo() != nullptr && &file == &table.memo()->file) {
    participant.memos_reached_disk = true;
    return;
  }
  BreakingOnError([&] {
    // Index pages need no journal, but a table that is marked as active needs one to be there.
    if (&file == &table.records().file() || !participant.reached_disk) FlushJournal();
    if (!participant.reached_disk) table.guard()->SetActive(true);
    participant.reached_disk = true;
  });
}

// Memos go first. Recovery can then tell that one which differs was changed by another program.
void Transaction::FlushJournal() {
  BreakingOnError([&] {
    for (Participant& participant : participants_) {
      if (!participant.has_new_memos) continue;
      CachedFile& memos = participant.table.memo()->file;
      memos.Flush();
      if (durable_ && !implicit_) memos.Sync();
      participant.has_new_memos = false;
    }
    journal_->Flush();
  });
}

void Transaction::StopHolding(Participant& participant) {
  OpenTable& table = participant.table;
  HeldFile& records = table.records().file().raw();
  if (records.has_held()) FlushJournal();
  // Index pages are held only by a sole writer, so there are just readers to keep out.
  std::vector<Lock> locks;
  for (const auto& index : table.indexes()) {
    if (index->file().raw().has_held())
      locks.push_back(
          table.locks().Index(index->file(), index->identity().format, os::LockMode::kExclusive));
  }
  try {
    BreakingOnError([&] {
      records.Release(HeldFile::Order::kHeadLast);
      for (const auto& index : table.indexes())
        index->file().raw().Release(HeldFile::Order::kHeadFirst);
    });
  } catch (...) {
    if (!locks.empty()) table.Poison();
    throw;
  }
  table.ForEachFile([](CachedFile& file) { file.raw().SetHolding(false); });
}

void Transaction::Void(uint64_t savepoint) {
  if (!journaled_ || savepoint == journal_->end()) return;
  while (!voided_.empty() && voided_.back().end >= savepoint) {
    savepoint = std::min(savepoint, voided_.back().begin);
    voided_.pop_back();
  }
  voided_.push_back({savepoint, journal_->end()});
}

// Without `all`, it passes over the tables whose writes were dropped.
void Transaction::Undo(uint64_t savepoint, bool all) {
  journal::FrameReader reader = journal_->Reader();
  // Nobody sees a sole writer's appended records lack their keys, so those are cut off in one go.
  std::map<OpenTable*, uint32_t> counts;
  auto voided = voided_.rbegin();
  for (uint64_t end = journal_->end(); end > std::max(savepoint, journal::Head::kSize);) {
    if (voided != voided_.rend() && voided->end == end) {
      end = (voided++)->begin;
      continue;
    }
    const journal::Frame frame = reader.Before(end);
    end = frame.begin;
    if (frame.type != FrameType::kChange) continue;
    Participant& participant = Find(journal::TableIdOf(frame));
    if (!all && !participant.reached_disk) continue;
    OpenTable& table = participant.table;
    const journal::ChangeEntry change = journal::DecodeChange(frame, participant.entry.layout);
    const bool later = change.is_append() && table.IsSoleWriter();
    if (later) counts[&table] = change.recno - 1;
    RecordWriter(table).Undo(change, !later);
  }
  for (const auto& count : counts) CutRecords(count.first->records(), count.second);
}

void Transaction::RollbackTo(uint64_t savepoint) {
  RequireActive("roll back");
  RequireUnbroken();
  if (!journaled_) return;
  BreakingOnError([&] { Undo(savepoint, true); });
  Void(savepoint);
}

// Indexes are not synced: the marker file has them checked after a crash.
void Transaction::SyncTables() {
  std::vector<CachedFile*> files;
  for (Participant& participant : participants_) {
    if (!participant.reached_disk) continue;
    if (participant.table.memo() != nullptr) files.push_back(&participant.table.memo()->file);
    files.push_back(&participant.table.records().file());
  }
  std::erase_if(files, [](CachedFile* file) { return !file->raw().unsynced(); });
  // The disk works on the later files while the first is waited for.
  for (size_t i = 1; i < files.size(); ++i) files[i]->raw().StartSync(os::kWholeFile);
  for (CachedFile* file : files) file->Sync();
}

void Transaction::WriteOut() {
  for (Participant& participant : participants_) {
    if (!participant.writes) continue;
    participant.table.Flush();
    StopHolding(participant);
  }
  if (durable_ && !implicit_) SyncTables();
  // The tables are whole now. A journal may be swept away from the moment that it is decided, so
  // they must stop insisting on it before that.
  for (Participant& participant : participants_) {
    if (participant.reached_disk) participant.table.guard()->SetActive(false);
  }
}

journal::CommitEntry Transaction::Stamp(uint64_t id) const {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  return {active_ && !implicit_, id,
          std::chrono::duration_cast<std::chrono::milliseconds>(now).count(), user_};
}

// Returns whether there was anything to add. If so, the transaction is committed from here on.
bool Transaction::AppendToHistory() {
  journal::FrameReader reader = journal_->Reader();
  auto voided = voided_.begin();
  uint64_t at = journal::Head::kSize;
  const auto next_change = [&]() -> std::optional<journal::Frame> {
    while (at < reader.size()) {
      if (voided != voided_.end() && voided->begin <= at) {
        at = (voided++)->end;
        continue;
      }
      const journal::Frame frame = reader.After(at);
      at = frame.end;
      if (frame.type == FrameType::kChange) return frame;
    }
    return std::nullopt;
  };
  std::optional<journal::Frame> change = next_change();
  if (!change) return false;
  history_->Append(Stamp(journal_->id()), durable_ && !implicit_, [&] {
    for (; change; change = next_change()) {
      history_->Declare(Find(journal::TableIdOf(*change)).table.guard()->Describe(""));
      history_->Add(FrameType::kChange, [&](journal::Encoder& out) { out.Raw(change->body); });
    }
  });
  return true;
}

void Transaction::Commit() {
  RequireActive("commit");
  if (!journaled_) return End();
  bool logged = false;
  bool finishing = false;
  try {
    RequireUnbroken();
    WriteOut();
    logged = history_ && AppendToHistory();
    finishing = true;
    Finish();
  } catch (const std::exception& error) {
    Break(error.what());
    const bool in_doubt = finishing ? !logged && !Attempt([&] { journal_->Unfinish(); })
                                    : history_ && history_->in_doubt();
    Attempt([&] { Rollback(); });
    if (logged) return;
    if (!in_doubt) throw;
    Fail(Code::kIo, error.what(),
         " The transaction is either wholly committed or wholly rolled back. Read the tables to "
         "learn which.");
  }
}

void Transaction::Rollback() {
  RequireActive("roll back");
  if (!journaled_) return End();
  const bool needs_recovery =
      !broken_by_.empty() &&
      std::any_of(participants_.begin(), participants_.end(), [](const Participant& participant) {
        return participant.reached_disk || participant.table.poisoned();
      });
  broken_by_.clear();
  const bool undone = !needs_recovery && Attempt([&] {
    bool any_on_disk = false;
    for (Participant& participant : participants_) {
      any_on_disk = any_on_disk || participant.reached_disk;
      if (participant.writes && !participant.reached_disk)
        participant.table.DiscardWrites(!participant.memos_reached_disk);
    }
    if (any_on_disk) Undo(0, false);
    WriteOut();
    Finish();
  });
  if (!undone) Abandon();
}

void Transaction::Finish() {
  journal_->Finish();
  End();
}

void Transaction::Abandon() {
  const std::string path = journal_->path();
  std::vector<OpenTable*> tables;
  for (Participant& participant : participants_) {
    if (!participant.writes) continue;
    OpenTable& table = participant.table;
    tables.push_back(&table);
    table.guard()->Abandon();
    table.Cure();
    table.ForEachFile([](CachedFile& file) { file.Discard(); });
  }
  // This reads, so it waits until the cache holds no page that cannot be written.
  for (OpenTable* table : tables) {
    if (!Attempt([&] { table->DiscardWrites(true); })) table->Poison();
  }
  journal_.reset();
  End();
  for (OpenTable* table : tables) table->SetRecoveryDue();
  // One that fails is tried again below, for its error, once the others have had their turn.
  for (OpenTable* table : tables) Attempt([&] { table->RecoverIfDue(); });
  for (OpenTable* table : tables) table->RecoverIfDue();
  Attempt([&] { journal::SweepJournal(files_, path, false); });
}

void Transaction::End() {
  active_ = implicit_ = journaled_ = false;
  broken_by_.clear();
  voided_.clear();
  for (; !participants_.empty(); participants_.pop_front()) {
    Participant& participant = participants_.front();
    OpenTable& table = participant.table;
    table.set_participant(nullptr);
    table.guard()->DropReservations();
    // Every write is out by now, so only a failed read can throw.
    Attempt([&] { table.ReleaseTransactionLock(); });
    if (keep_locks_) continue;
    for (const LockTarget& target : participant.taken)
      Attempt([&] { ReleaseLock({&table, target}); });
  }
}

void Transaction::SyncLogs() {
  if (history_) history_->Sync();
  if (journal_) journal_->Sync();
}

void Transaction::LogRewrite(OpenTable& table, journal::RewriteEntry entry) {
  const journal::TableEntry described = table.guard()->Describe("");
  entry.table = described.id;
  try {
    history_->Append(Stamp(0), true, [&] {
      history_->Declare(described);
      history_->Add(FrameType::kRewrite, [&](journal::Encoder& out) { Encode(out, entry); });
    });
  } catch (const Error& error) {
    Fail(error.code(), error.what(), " The records were removed from ", table.path(),
         ", but the log does not say so. Take a new backup and start a new log.");
  }
}

}  // namespace xbase
