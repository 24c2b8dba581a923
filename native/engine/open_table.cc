#include "engine/open_table.h"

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
  Attempt([&] { Flush(); });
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
  const auto mode = [&](bool safe) {
    if (options_.reads == Caching::kOff || (!safe && options_.reads != Caching::kAlways))
      return Mode::kDirect;
    return IsExclusive() && options_.writes != Caching::kOff ? Mode::kWriteBack
                                                             : Mode::kWriteThrough;
  };
  const uint64_t limit = options_.large_files ? UINT64_MAX : kClassicSizeLimit;
  ForEachFile([&](CachedFile& file) { file.SetSizeLimit(limit); });
  if (!options_.large_files && !IsExclusive())
    file_.SetSizeLimit(std::min(limit, locks_.ranges().SharedTableLimit()));
  file_.SetMode(mode(IsSoleWriter()));
  if (memo_) memo_->file.SetMode(mode(IsSoleWriter()));
  // An index has a change counter, so it can always be cached.
  for (const auto& index : indexes_) index->file().SetMode(mode(true));
}

std::unique_ptr<os::File> OpenTable::OpenCompanion(const std::string& path, bool create) const {
  return context_->files.Open(path, {options_.writable, sharing_, create, false});
}

void OpenTable::AttachMemo(const std::string& path, MemoFormat format) {
  auto memo = std::make_unique<OpenMemo>(context_->cache, OpenCompanion(path, false), format);
  memo->contents = MemoFile::Open(format, memo->file);
  memo_ = std::move(memo);
  ApplyPolicy();
}

OpenIndex& OpenTable::AttachIndex(const std::string& path, const IndexIdentity& identity,
                                  bool create) {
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
  ApplyPolicy();
  return *indexes_.back();
}

void OpenTable::DetachIndex(OpenIndex& index) {
  std::erase_if(indexes_, [&](const auto& own) { return own.get() == &index; });
}

uint32_t OpenTable::Count() {
  if (!IsSoleWriter()) records_->RefreshCount();
  return records_->count();
}

bool OpenTable::HasRecord(uint32_t recno) {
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

TableLocks::AppendLock OpenTable::LockForAppend(uint32_t added) {
  return locks_.Append(added, [this] {
    Refresh();
    if (!IsSoleWriter()) records_->Recount();
    return records_->count();
  });
}

Lock OpenTable::LockIndex(OpenIndex& index, os::LockMode mode) {
  if (IsExclusive()) return {};
  Lock lock = locks_.Index(index.file(), index.identity().format, mode);
  index.Refresh(mode == os::LockMode::kExclusive);
  return lock;
}

void OpenTable::KeepRecordLock(uint32_t recno, Lock lock) {
  kept_.records.try_emplace(recno, std::move(lock));
  Refresh();
}

void OpenTable::KeepHeaderLock(Lock lock) { kept_.header = std::move(lock); }

void OpenTable::KeepFileLock(Lock lock) {
  Refresh();
  if (!IsSoleWriter()) records_->Recount();
  kept_.file = std::move(lock);
  ApplyPolicy();
}

void OpenTable::ReleaseFileLock() {
  if (!kept_.file) return;
  kept_.file.reset();
  ApplyPolicy();
}

void OpenTable::ReleaseLocks() {
  ReleaseFileLock();
  kept_ = {};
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
  if (poisoned_)
    Fail(Code::kIo, path(),
         ": an earlier write failed and could not be undone. Open the table again and check it.");
}

void OpenTable::BeginExclusive() {
  if (IsExclusive()) return;
  if (!kept_.records.empty() || kept_.header || kept_.file)
    Fail(Code::kBusy, path(),
         ": this cannot be done while locks are held. Unlock the table first.");
  denial_.reset();
  sharing_ = os::Sharing::kExclusive;
  try {
    ForEachFile([](CachedFile& file) {
      if (!file.raw().TrySetSharing(os::Sharing::kExclusive)) {
        Fail(Code::kLocked, file.path(),
             ": this needs exclusive use of the table, but another user has it open. Try again "
             "when it is closed elsewhere.");
      }
      file.Invalidate();
    });
    SetLockProtocol(protocol_);
    for (const auto& index : indexes_) index->Refresh(true);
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
    SetLockProtocol(protocol_);
  });
  if (!flushed || !shared) Poison();
}

void OpenTable::Reload() {
  records_ = std::make_unique<RecordFile>(file_);
  if (memo_) memo_->contents = MemoFile::Open(memo_->format, memo_->file);
  for (const auto& index : indexes_) index->Reload();
}

}  // namespace xbase
