#include "journal/journal.h"

#include <array>
#include <charconv>

#include "journal/history.h"
#include "journal/marker.h"
#include "journal/places.h"

namespace xbase::journal {
namespace {

// A sync costs less when the file keeps its size, so it grows by whole sectors and seldom shrinks.
constexpr uint64_t kSector = 512;
constexpr uint64_t kLargestIdleSize = uint64_t{1} << 20;

std::string NewName() {
  std::array<char, 16> digits{};
  char* end = std::to_chars(digits.data(), digits.data() + digits.size(), RandomId(), 16).ptr;
  return Join("xbasedb-", std::string(digits.data(), end), ".xbj");
}

}  // namespace

Journal::Journal(os::FileSystem& files, const os::File& table) : files_(files) {
  // Having the file open is what keeps a sweep away. One can come between making and opening it.
  constexpr int kMostRaces = 10;
  for (int races = 0; !file_; ++races) {
    path_ = FolderOf(table.path()) + NewName();
    try {
      file_ = files.Open(path_, {.writable = true, .create = true, .like = &table});
    } catch (const Error& error) {
      if (error.code() != Code::kLocked || races == kMostRaces) throw;
    }
  }
  try {
    // From here on, a journal without a head is a damaged one.
    WriteHead({});
    Sync();
    files.SyncFolderOf(path_);
  } catch (...) {
    Attempt([&] { RemoveOpenFile(files_, file_); });
    throw;
  }
}

Journal::~Journal() {
  if (open_on_disk_) return;
  Attempt([&] {
    Sync();
    RemoveOpenFile(files_, file_);
  });
}

void Journal::Begin(bool durable, const BeginEntry& entry) {
  id_ = RandomId();
  durable_ = durable;
  written_ = Head::kSize;
  waiting_.clear();
  Add(FrameType::kBegin, entry);
}

FrameReader Journal::Reader() {
  const auto read = [this](uint64_t offset, MutableBytes out) {
    const size_t stored = offset < written_ ? std::min<uint64_t>(out.size(), written_ - offset) : 0;
    if (written_ > Head::kSize && file_->Read(offset, out.first(stored)) < stored) return size_t{0};
    if (stored < out.size()) {
      CopyBytes(out.data() + stored,
                Bytes(waiting_).subspan(offset + stored - written_, out.size() - stored));
    }
    return out.size();
  };
  return {read, path_, end(), id_};
}

void Journal::WriteHead(const Head& head) {
  unsynced_ = true;
  file_->Write(0, EncodeHead(FileKind::kJournal, head));
}

void Journal::Flush() {
  if (waiting_.empty()) return;
  const uint64_t new_end = end();
  Buffer bytes = open_on_disk_ ? Buffer() : EncodeHead(FileKind::kJournal, {id_, 0});
  const uint64_t offset = written_ - bytes.size();
  bytes.insert(bytes.end(), waiting_.begin(), waiting_.end());
  if (new_end > size_) bytes.resize(CeilDiv(new_end + kSector / 4, kSector) * kSector - offset);
  open_on_disk_ = unsynced_ = true;
  file_->Write(offset, bytes);
  size_ = std::max(size_, offset + bytes.size());
  if (durable_) {
    Sync();
    WriteHead({id_, new_end});
  }
  written_ = new_end;
  waiting_.clear();
}

void Journal::Finish() {
  waiting_.clear();
  if (waiting_.capacity() > kLargestIdleSize) waiting_ = Buffer();
  if (!open_on_disk_) return;
  WriteHead({});
  if (durable_) Sync();
  open_on_disk_ = false;
  if (size_ > kLargestIdleSize && Attempt([&] { file_->Truncate(kSector); })) size_ = kSector;
}

void Journal::Unfinish() {
  if (!open_on_disk_) return;
  WriteHead({id_, durable_ ? written_ : 0});
  if (durable_) Sync();
}

void Journal::Sync() {
  if (unsynced_) file_->Sync();
  unsynced_ = false;
}

std::unique_ptr<Unfinished> Unfinished::Open(os::FileSystem& files, const std::string& path,
                                             bool sync, bool needed) {
  std::unique_ptr<os::File> file = OpenIfThere(files, path, {sync});
  if (!file) Fail(Code::kFileNotFound, path, ": the journal is missing.");
  if (sync) file->Sync();
  const std::optional<Head> head = ReadHead(*file, FileKind::kJournal);
  if (!head && needed) FailDamaged(path, 0);
  if (!head || head->id == 0) return nullptr;
  auto unfinished = std::make_unique<Unfinished>(std::move(file), *head);
  const BeginEntry& begin = unfinished->begin_;
  if (!begin.history.empty() &&
      HasCommit(files, ResolveFrom(path, begin.history), begin.history_offset, head->id, sync))
    return nullptr;
  return unfinished;
}

Unfinished::Unfinished(std::unique_ptr<os::File> file, const Head& head)
    : file_(std::move(file)), reader_(*file_, head.id) {
  while (const std::optional<Frame> frame = reader_.At(end_)) {
    if (end_ == Head::kSize) begin_ = DecodeBegin(*frame);
    if (frame->type == FrameType::kTable) tables_.push_back(DecodeTable(*frame));
    end_ = frame->end;
  }
  if (end_ < head.sealed) FailDamaged(file_->path(), end_);
}

void Unfinished::ForEachChange(const TableEntry& table,
                               const std::function<void(const ChangeEntry&)>& visit) {
  for (uint64_t end = end_; end > Head::kSize;) {
    const Frame frame = reader_.Before(end);
    end = frame.begin;
    if (frame.type == FrameType::kChange && TableIdOf(frame) == table.id)
      visit(DecodeChange(frame, table.layout));
  }
}

void SweepJournal(os::FileSystem& files, const std::string& path, bool force) {
  // If this fails, its user lives.
  if (!Attempt([&] { files.Open(path, {true, os::Sharing::kExclusive}); })) return;
  std::vector<TableEntry> tables;
  const auto read = [&] {
    if (const auto unfinished = Unfinished::Open(files, path, true, false))
      tables = unfinished->tables();
  };
  if (!Attempt(read) && !force) return;
  for (const TableEntry& table : tables) {
    const std::string place = ResolveFrom(path, table.path);
    // Its folder may have been moved, or not be mounted yet.
    if (!force && FolderOf(place) != FolderOf(path) && !files.Exists(place)) return;
    const auto marker = Marker::Open(files, place, false);
    if (marker && marker->Has(table.id)) return;
  }
  std::unique_ptr<os::File> file = files.Open(path, {true, os::Sharing::kExclusive});
  RemoveOpenFile(files, file);
}

}  // namespace xbase::journal
