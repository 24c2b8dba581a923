#include "journal/history.h"

#include "journal/places.h"

namespace xbase::journal {
namespace {

// Whoever adds to the log, or reads its head, holds this byte.
constexpr os::Range kLockByte{os::kPrivateLocks + 64};
// Another user may be copying a very large transaction.
constexpr os::Timeout kLockTimeout{120000};
constexpr size_t kWriteSize = size_t{1} << 20;

os::LockSet::Lock LockLog(os::LockSet& locks, const std::string& path, os::LockMode mode) {
  std::optional<os::LockSet::Lock> lock = locks.Wait({kLockByte}, mode, kLockTimeout);
  if (!lock) Fail(Code::kLocked, path, ": another user keeps the log locked. Try again.");
  return std::move(*lock);
}

std::optional<Head> ReadSteadyHead(const std::unique_ptr<os::File>& file) {
  os::LockSet locks(file);
  const os::LockSet::Lock lock = LockLog(locks, file->path(), os::LockMode::kShared);
  return ReadHead(*file, FileKind::kHistory);
}

std::unique_ptr<os::File> OpenLog(os::FileSystem& files, const std::string& path,
                                  History::Opening opening) {
  using Opening = History::Opening;
  if (opening == Opening::kExisting) return files.Open(path, {true});
  if (opening == Opening::kReplace && files.Exists(path)) {
    std::unique_ptr<os::File> old = files.Open(path, {true, os::Sharing::kExclusive});
    RemoveOpenFile(files, old);
  }
  try {
    return files.Open(path, {.writable = true, .create = true});
  } catch (const Error& error) {
    if (error.code() != Code::kFileExists || opening != Opening::kEither) throw;
    return files.Open(path, {true});
  }
}

}  // namespace

History::History(os::FileSystem& files, const std::string& path, Opening opening)
    : file_(OpenLog(files, path, opening)) {
  const os::LockSet::Lock lock = Lock();
  std::optional<Head> head = ReadHead(*file_, FileKind::kHistory);
  if (!head) {
    head = {RandomId(), Head::kSize};
    file_->Write(0, EncodeHead(FileKind::kHistory, *head));
    file_->Sync();
    files.SyncFolderOf(path);
  }
  id_ = head->id;
  end_ = Head::kSize;
  FindEnd();
}

History::~History() {
  Attempt([&] { Sync(); });
}

os::LockSet::Lock History::Lock() { return LockLog(locks_, path(), os::LockMode::kExclusive); }

// Passes the groups that others have added.
void History::FindEnd() {
  FrameReader reader(*file_, id_);
  if (end_ > reader.size()) {
    end_ = Head::kSize;
    declared_.clear();
  }
  // What is sealed is never taken for a torn tail, even if it is damaged.
  const std::optional<Head> head = ReadHead(*file_, FileKind::kHistory);
  const bool whole = head && head->sealed <= reader.size();
  if (whole) end_ = std::max(end_, head->sealed);
  for (uint64_t at = end_; const std::optional<Frame> frame = reader.At(at);) {
    at = frame->end;
    if (frame->type == FrameType::kCommit) end_ = at;
  }
  // A log that has lost its end must not grow past the old seal, which would fall inside a group.
  if (!whole) file_->Write(0, EncodeHead(FileKind::kHistory, {id_, end_}));
  written_ = reader.size();
}

void History::Append(const CommitEntry& commit, bool durable, const std::function<void()>& write) {
  const os::LockSet::Lock lock = Lock();
  in_doubt_ = false;
  FindEnd();
  if (written_ > end_) file_->Truncate(end_);
  written_ = end_;
  waiting_.clear();
  try {
    write();
    Add(FrameType::kCommit, [&](Encoder& out) { Encode(out, commit); });
    WriteWaiting();
    if (durable) file_->Sync();
  } catch (...) {
    declared_.clear();
    in_doubt_ = !Attempt([&] {
      file_->Truncate(end_);
      file_->Sync();
    });
    throw;
  }
  last_group_ = end_;
  end_ = written_;
  unsynced_ = !durable;
  if (durable) Attempt([&] { Seal(); });
}

void History::Declare(const TableEntry& table) {
  if (declared_.insert(table.id).second)
    Add(FrameType::kTable, [&](Encoder& out) { Encode(out, table); });
}

void History::Add(FrameType type, const std::function<void(Encoder&)>& write_body) {
  AppendFrame(waiting_, id_, type, write_body);
  if (waiting_.size() >= kWriteSize) WriteWaiting();
}

void History::WriteWaiting() {
  file_->Write(written_, waiting_);
  written_ += waiting_.size();
  waiting_.clear();
}

// The last group stays unsealed, so a log that has lost its very end still reads.
void History::Seal() { file_->Write(0, EncodeHead(FileKind::kHistory, {id_, last_group_})); }

void History::Sync() {
  if (!unsynced_) return;
  file_->Sync();
  unsynced_ = false;
  // The entries are durable with or without the seal.
  Attempt([&] {
    const os::LockSet::Lock lock = Lock();
    if (ReadHead(*file_, FileKind::kHistory).value_or(Head()).sealed < last_group_) Seal();
  });
}

HistoryReader::HistoryReader(os::FileSystem& files, const std::string& path)
    : file_(files.Open(path, {})), head_(ReadSteadyHead(file_).value_or(Head())) {
  reader_.emplace(*file_, head_.id);
}

bool HistoryReader::EnterGroup() {
  uint64_t at = at_;
  while (const std::optional<Frame> frame = reader_->At(at)) {
    at = frame->end;
    if (frame->type != FrameType::kCommit) continue;
    commit_ = DecodeCommit(*frame);
    group_end_ = at;
    ++group_;
    return true;
  }
  if (at < head_.sealed && head_.sealed <= reader_->size()) FailDamaged(file_->path(), at);
  return false;
}

std::optional<Frame> HistoryReader::Next() {
  while (at_ < group_end_ || EnterGroup()) {
    const Frame frame = reader_->After(at_);
    at_ = frame.end;
    if (frame.type == FrameType::kCommit) continue;
    if (frame.type == FrameType::kTable) {
      tables_[TableIdOf(frame)] = DecodeTable(frame);
      continue;
    }
    const auto table = tables_.find(TableIdOf(frame));
    frame.Require(table != tables_.end() &&
                  (frame.type == FrameType::kChange || frame.type == FrameType::kRewrite));
    table_ = &table->second;
    return frame;
  }
  return std::nullopt;
}

bool HasCommit(os::FileSystem& files, const std::string& path, uint64_t offset, uint64_t id,
               bool sync) {
  const std::unique_ptr<os::File> file = OpenIfThere(files, path, {});
  const std::optional<Head> head = file ? ReadSteadyHead(file) : std::nullopt;
  if (!head) return false;
  FrameReader reader(*file, head->id);
  while (const std::optional<Frame> frame = reader.At(offset)) {
    if (frame->type == FrameType::kCommit && DecodeCommit(*frame).id == id) {
      if (sync) files.Open(path, {true})->Sync();
      return true;
    }
    offset = frame->end;
  }
  return false;
}

}  // namespace xbase::journal
