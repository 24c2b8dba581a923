#include "engine/open_table.h"

#include "engine/transaction.h"

namespace xbase {
namespace {

// FoxPro, dBASE and Clipper address files with signed 32-bit offsets.
constexpr uint64_t kClassicSizeLimit = INT32_MAX;

}  // namespace

OpenTable::OpenTable(std::shared_ptr<Context> context, const std::string& path,
                     const TableOptions& options)
    : context_(std::move(context)),
      options_(options),
      sharing_(options.sharing),
      file_(context_->cache,
            context_->files.Open(path, {options.writable, options.sharing, false, true})),
      records_(std::make_unique<RecordFile>(file_)),
      locks_(file_, LockRanges(protocol_, header()), options.lock_timeout, options.writable),
      undo_(context_->files),
      memo_reader_([this](Bytes field, Buffer& out) { ReadMemo(field, out); }) {}

OpenTable::~OpenTable() {
  if (participant_ != nullptr) Attempt([&] { context_->transaction->Rollback(); });
  // If this fails the marker stays, and the next open checks the table.
  Attempt([&] {
    ShareIndexes();
    Flush();
    if (guard_ && guard_->is_marked()) Sync();
  });
}

TableGuard& OpenTable::Guard(std::string name, std::string settings) {
  guard_ = std::make_unique<TableGuard>(*this, std::move(name), std::move(settings));
  ForEachFile([&](CachedFile& file) { Watch(file); });
  return *guard_;
}

void OpenTable::Watch(CachedFile& file) {
  if (guard_) file.raw().SetGate([this, &file] { guard_->BeforeDiskWrite(file); });
}

void OpenTable::Poison() {
  poisoned_ = true;
  if (participant_ != nullptr) context_->transaction->Break("a write could not be undone");
  if (guard_) guard_->Abandon();
}

void OpenTable::DiscardWrites(bool memos) {
  ForEachFile([&](CachedFile& file) {
    if (memos || !memo_ || &file != &memo_->file) file.Discard();
    file.raw().SetHolding(false);
  });
  records_ = std::make_unique<RecordFile>(file_);
}

OpenIndex* OpenTable::FindIndex(const std::string& path) const {
  for (const auto& index : indexes_) {
    if (index->file().path() == path) return index.get();
  }
  return nullptr;
}

std::vector<OpenTag*> OpenTable::AllTags() const {
  std::vector<OpenTag*> tags;
  for (const auto& index : indexes_) {
    for (const auto& tag : index->tags()) tags.push_back(tag.get());
  }
  return tags;
}

const std::shared_ptr<OpenTag>& OpenTable::TagById(uint32_t id) const {
  for (const auto& index : indexes_) {
    for (const auto& tag : index->tags()) {
      if (tag->id() == id) return tag;
    }
  }
  Fail(Code::kClosed, path(), ": the tag has been dropped or closed.");
}

void OpenTable::SetLockProtocol(LockProtocol protocol) {
  protocol_ = protocol;
  denial_.reset();
  locks_.Configure(LockRanges(protocol, header()), !IsExclusive());
  if (sharing_ == os::Sharing::kDenyWrite) denial_ = locks_.File();
  ApplyPolicy();
  records_->Recount();
}

void OpenTable::SetCaching(Caching reads, Caching writes) {
  options_.reads = reads;
  options_.writes = writes;
  ApplyPolicy();
}

void OpenTable::ApplyPolicy() {
  using Mode = CachedFile::Mode;
  Flush();
  const bool keeps_indexes = kept_.file && options_.writable && !IsExclusive() &&
                             options_.writes == Caching::kAlways && options_.reads != Caching::kOff;
  if (keeps_indexes && !index_locks_) {
    index_locks_ = LockIndexes();
    MarkIndexesChanged();
  }
  if (!keeps_indexes) ShareIndexes();
  const auto mode = [&](bool safe) {
    if (options_.reads == Caching::kOff || (!safe && options_.reads != Caching::kAlways))
      return Mode::kDirect;
    return IsPrivate() && options_.writes != Caching::kOff ? Mode::kWriteBack : Mode::kWriteThrough;
  };
  const uint64_t limit = options_.large_files ? UINT64_MAX : kClassicSizeLimit;
  ForEachFile([&](CachedFile& file) { file.SetSizeLimit(limit); });
  if (!options_.large_files && !IsExclusive())
    file_.SetSizeLimit(std::min(limit, locks_.ranges().SharedTableLimit()));
  file_.SetMode(mode(IsSoleWriter()));
  if (memo_) memo_->file.SetMode(mode(IsSoleWriter()));
  // An index has a change counter, so it can always be cached.
  for (const auto& index : indexes_) index->SetCaching(mode(true), IsSoleWriter());
}

void OpenTable::MarkIndexesChanged() {
  for (const auto& index : indexes_) {
    index->contents().MarkChanged();
    index->file().Flush();
  }
}

// Readers must find whole trees, so the locks stay if the flush fails.
void OpenTable::ShareIndexes() {
  if (!index_locks_) return;
  Flush();
  MarkIndexesChanged();
  ForEachFile([](CachedFile& file) { file.SetMode(CachedFile::Mode::kWriteThrough); });
  index_locks_.reset();
}

std::unique_ptr<os::File> OpenTable::OpenCompanion(const std::string& path, bool create) const {
  return context_->files.Open(path, {options_.writable, sharing_, create, false});
}

void OpenTable::AttachMemo(const std::string& path, MemoFormat format) {
  auto memo = std::make_unique<OpenMemo>(context_->cache, OpenCompanion(path, false), format);
  memo->contents = MemoFile::Open(format, memo->file);
  memo_ = std::move(memo);
  Watch(memo_->file);
  ApplyPolicy();
}

OpenIndex& OpenTable::AttachIndex(const std::string& path, const IndexIdentity& identity,
                                  bool create) {
  RequireNoChanges(*this, "open an index");
  ShareIndexes();
  auto index = std::make_unique<OpenIndex>(context_->cache, OpenCompanion(path, create), identity,
                                           next_tag_id_);
  if (create) {
    try {
      index->Create();
    } catch (...) {
      index.reset();
      context_->files.Remove(path);
      throw;
    }
  } else {
    const Lock lock = locks_.Index(index->file(), identity.format, os::LockMode::kShared);
    index->Reload();
  }
  indexes_.push_back(std::move(index));
  Watch(indexes_.back()->file());
  if (guard_) guard_->NoteNewIndex();
  if (guard_ && !create) recovery_due_ = true;
  ApplyPolicy();
  return *indexes_.back();
}

void OpenTable::DetachIndex(OpenIndex& index) {
  const bool kept = index_locks_.has_value();
  ShareIndexes();
  std::erase_if(indexes_, [&](const auto& own) { return own.get() == &index; });
  if (kept) ApplyPolicy();
}

uint32_t OpenTable::Count() {
  RecoverIfDue();
  if (!IsSoleWriter()) records_->RefreshCount();
  return records_->count();
}

bool OpenTable::HasRecord(uint32_t recno) {
  RecoverIfDue();
  if (recno > records_->count() && !IsSoleWriter()) {
    Refresh();
    records_->Recount();
  }
  return recno >= 1 && recno <= records_->count();
}

void OpenTable::Read(uint32_t recno, uint8_t* out) {
  if (!HasRecord(recno)) records_->FailNoRecord(recno);
  records_->Read(recno, 1, out);
}

bool OpenTable::ReadMemo(Bytes field, Buffer& out) {
  out.clear();
  const std::optional<uint32_t> block = ReadMemoPointer(field);
  if (!block) Fail(Code::kCorrupt, path(), ": a memo field does not hold a block number.");
  if (*block == 0 || !memo_) return false;
  memo_->contents->Read(*block, out);
  return true;
}

void OpenTable::Flush() {
  // Each file is written before those that point into it.
  if (memo_) memo_->file.Flush();
  records_->Flush();
  for (const auto& index : indexes_) index->file().Flush();
}

void OpenTable::Sync() {
  Flush();
  ForEachFile([](CachedFile& file) { file.Sync(); });
  if (!guard_) return;
  context_->transaction->SyncLogs();
  // A mark that stays only costs a check.
  if (guard_->is_marked() && participant_ == nullptr) Attempt([&] { guard_->Leave(); });
}

void OpenTable::Refresh() {
  if (IsSoleWriter()) return;
  file_.Invalidate();
  if (memo_) memo_->file.Invalidate();
}

void OpenTable::RequireWritable() const {
  if (!options_.writable)
    Fail(Code::kReadOnly, path(),
         ": the table is open read-only. Open it without readOnly to change it.");
  if (poisoned_ && participant_ == nullptr)
    Fail(Code::kIo, path(),
         ": an earlier write failed and could not be undone. Open the table again and check it.");
}

void OpenTable::BeginExclusive() {
  if (IsExclusive()) return;
  std::vector<LockTarget> kept;
  if (kept_.file) kept.push_back({LockTarget::Kind::kFile});
  if (kept_.header) kept.push_back({LockTarget::Kind::kAppend});
  for (const auto& record : kept_.records)
    kept.push_back({LockTarget::Kind::kRecord, record.first});
  const auto claim = [this](CachedFile& file) {
    if (file.raw().TrySetSharing(os::Sharing::kExclusive)) return;
    const std::string which = &file == &file_ ? "" : Join(" (", file.path(), ")");
    Fail(Code::kLocked, path(),
         ": this needs exclusive use of the table, but another user has it open", which,
         ". Try again when it is closed elsewhere.");
  };
  // A refusal must not let go of locks that the other user may be waiting for. Windows has to
  // reopen a file to claim it, so there the memo and the indexes, which hold none, are tried first.
  const auto for_first_files = [&](auto visit) {
    ForEachFile([&](CachedFile& file) {
      if ((&file == &file_) != os::kMandatoryLocks) visit(file);
    });
  };
  try {
    for_first_files(claim);
    ReleaseLocks();
  } catch (...) {
    for_first_files(
        [&](CachedFile& file) { Attempt([&] { file.raw().TrySetSharing(sharing_); }); });
    throw;
  }
  suspended_ = std::move(kept);
  denial_.reset();
  sharing_ = os::Sharing::kExclusive;
  try {
    // Others can write from here on, so what is cached is stale even after a refusal.
    ForEachFile([](CachedFile& file) { file.Invalidate(); });
    ForEachFile(claim);
    SetLockProtocol(protocol_);
    for (const auto& index : indexes_) index->Refresh(true);
    if (guard_ && guard_->FindsCrash()) RecoverAfterCrash();
  } catch (...) {
    EndExclusive();
    throw;
  }
}

void OpenTable::EndExclusive() {
  if (sharing_ == options_.sharing) return;
  const bool flushed = Attempt([&] { Flush(); });
  sharing_ = options_.sharing;
  const bool shared = Attempt([&] {
    ForEachFile([&](CachedFile& file) { file.raw().TrySetSharing(sharing_); });
    if (guard_) guard_->RenewLock();
    SetLockProtocol(protocol_);
  });
  if (!flushed || !shared) Poison();
  Attempt([&] { RetakeLocks(); });
}

void OpenTable::Reload() {
  records_ = std::make_unique<RecordFile>(file_);
  if (memo_) memo_->contents = MemoFile::Open(memo_->format, memo_->file);
  for (const auto& index : indexes_) index->Reload();
}

}  // namespace xbase
