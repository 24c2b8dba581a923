#include "journal/moves.h"

#include <array>
#include <set>

#include "journal/frames.h"
#include "journal/places.h"

namespace xbase::journal {
namespace {

using Paths = std::vector<std::string>;

std::string NewFileOf(const std::string& place) { return place + os::kReplacementSuffix; }

void SyncFolders(os::FileSystem& files, const std::string& table, const Paths& companions) {
  std::set<std::string> synced{FolderOf(table)};
  files.SyncFolderOf(table);
  for (const std::string& path : companions) {
    if (synced.insert(FolderOf(path)).second) files.SyncFolderOf(path);
  }
}

// The list is voided first: without the table's new file it would mean a commit.
void DropNewFiles(os::FileSystem& files, std::unique_ptr<os::File>& list, const std::string& table,
                  const Paths& companions) {
  list->Truncate(0);
  list->Sync();
  for (const std::string& path : companions) files.Remove(NewFileOf(path));
  files.Remove(NewFileOf(table));
  RemoveOpenFile(files, list);
}

// The removal is synced, or the list could come back and commit the next replacement's files.
void DropList(os::FileSystem& files, std::unique_ptr<os::File>& list, const std::string& table,
              const Paths& companions) {
  if (!companions.empty()) SyncFolders(files, table, companions);
  RemoveOpenFile(files, list);
  files.SyncFolderOf(table);
}

bool IsCompanionName(const std::string& path) {
  constexpr std::array<std::string_view, 12> kExtensions = {
      "fpt", "dbt", "dct", "cdx", "dcx", "idx", "mdx", "ntx", "ndx", "cpg", "cgp", "xbm"};
  std::string extension = path.substr(path.rfind('.') + 1);
  for (char& letter : extension) letter = static_cast<char>(letter | 0x20);
  return std::find(kExtensions.begin(), kExtensions.end(), extension) != kExtensions.end();
}

// A name counts only if it is that of a companion, with a new file waiting beside it.
Paths ReadWaiting(os::FileSystem& files, os::File& list, const std::string& table) {
  Paths waiting;
  if (!ReadHead(list, FileKind::kMoves)) return waiting;
  FrameReader reader(list, 0);
  const Frame frame = reader.After(Head::kSize);
  for (const std::string& name : Decoder(frame).Texts()) {
    const std::string path = ResolveFrom(table, name);
    if (!files.Exists(NewFileOf(path))) continue;
    frame.Require(IsCompanionName(path) && path.find('\0') == std::string::npos);
    waiting.push_back(path);
  }
  return waiting;
}

}  // namespace

Moves::Moves(os::FileSystem& files, std::string table) : files_(files), table_(std::move(table)) {
  try {
    list_ = files.Open(table_ + kMovesSuffix, {true, os::Sharing::kExclusive, true});
  } catch (const Error& error) {
    if (error.code() != Code::kFileExists) throw;
    Fail(Code::kLocked, table_, ": another user is replacing the table. Try again.");
  }
}

Moves::~Moves() {
  if (!committed_) Attempt([&] { DropNewFiles(files_, list_, table_, companions_); });
}

void Moves::Prepare() {
  if (companions_.empty()) return;
  SyncFolders(files_, table_, companions_);
  Paths names;
  for (const std::string& path : companions_) names.push_back(PathFrom(table_, path));
  Buffer bytes = EncodeHead(FileKind::kMoves, {});
  AppendFrame(bytes, 0, FrameType::kMoves, [&](Encoder& out) { out.Texts(names); });
  list_->Write(0, bytes);
  list_->Sync();
}

void Moves::Conclude() { DropList(files_, list_, table_, companions_); }

bool FinishMoves(os::FileSystem& files, const std::string& table, bool writable) {
  std::unique_ptr<os::File> list =
      OpenIfThere(files, table + kMovesSuffix,
                  {writable, writable ? os::Sharing::kExclusive : os::Sharing::kShared});
  if (!list) return false;
  Paths waiting;
  if (files.Exists(NewFileOf(table))) {
    // The list may be torn, since the commit was not reached.
    Attempt([&] { waiting = ReadWaiting(files, *list, table); });
    if (writable) DropNewFiles(files, list, table, waiting);
    return writable;
  }
  waiting = ReadWaiting(files, *list, table);
  if (!writable) {
    if (waiting.empty()) return false;
    Fail(Code::kNeedsRecovery, table,
         ": a crash came while the table's files were being replaced. Open it once without "
         "readOnly, or run \"xbasedb recover\" on its folder.");
  }
  // A process may have died before the table's move was synced.
  files.SyncFolderOf(table);
  const os::OpenOptions alone{true, os::Sharing::kExclusive};
  for (const std::string& path : waiting) {
    std::unique_ptr<os::File> fresh = files.Open(NewFileOf(path), alone);
    if (fresh->Size() > 0) {
      fresh->MoveTo(path, OpenIfThere(files, path, alone).get());
    } else {
      files.Remove(path);
      files.SyncFolderOf(path);
      RemoveOpenFile(files, fresh);
    }
  }
  DropList(files, list, table, waiting);
  return true;
}

}  // namespace xbase::journal
