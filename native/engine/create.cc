#include "engine/create.h"

#include "journal/marker.h"
#include "journal/moves.h"

namespace xbase {
namespace {

// Null if there is no such file.
std::unique_ptr<os::File> OpenExclusively(os::FileSystem& files, const std::string& path,
                                          bool table) {
  try {
    return files.Open(path, {true, os::Sharing::kExclusive, false, table});
  } catch (const Error& error) {
    if (error.code() != Code::kFileNotFound) throw;
    return nullptr;
  }
}

}  // namespace

void CreateTable(Context& context, const std::string& path, const Header& header,
                 const std::optional<NewMemo>& memo) {
  const Buffer bytes = EncodeEmptyTable(header);
  std::vector<std::string> made;
  try {
    CachedFile table(context.cache,
                     context.files.Open(path, {true, os::Sharing::kExclusive, true, true}));
    made.push_back(path);
    if (memo) {
      CachedFile file(context.cache,
                      context.files.Open(memo->path, {true, os::Sharing::kExclusive, true, false}));
      made.push_back(memo->path);
      MemoFile::Create(memo->format, file, memo->block_size, memo->table_name);
      file.Sync();
    }
    table.Write(0, bytes);
    table.Sync();
    context.files.SyncFolderOf(path);
  } catch (...) {
    for (const std::string& file : made) Attempt([&] { context.files.Remove(file); });
    throw;
  }
}

void InstallTable(Context& context, const std::vector<FileMove>& moves,
                  std::vector<std::string> obsolete, bool overwrite) {
  struct Step {
    std::string place;
    std::unique_ptr<os::File> fresh;
    std::unique_ptr<os::File> old;
  };
  if (moves.empty()) return;
  os::FileSystem& files = context.files;
  const std::string& table = moves.front().to;
  journal::FinishMoves(files, table, true);
  journal::Moves plan(files, table);
  std::vector<Step> steps;
  for (const FileMove& move : moves) {
    const bool first = steps.empty();
    if (!overwrite && files.Exists(move.to))
      Fail(Code::kFileExists, move.to, ": the file has appeared meanwhile. Use another name.");
    steps.push_back({move.to, files.Open(move.from, {true, os::Sharing::kExclusive, false, first}),
                     OpenExclusively(files, move.to, first)});
  }
  // What a crash left undone in the old table must not be undone in the new one.
  if (files.Exists(table + journal::kMarkerSuffix))
    obsolete.push_back(table + journal::kMarkerSuffix);

  const auto make_room = [&](const std::string& place) {
    if (place != table) plan.Add(place);
    files.Remove(place + os::kReplacementSuffix);
    return place + os::kReplacementSuffix;
  };
  // The slow part comes first, so that a kill finds the files still in their staging folder.
  for (Step& step : steps) step.fresh->Sync();
  for (Step& step : steps) step.fresh->MoveTo(make_room(step.place), nullptr);
  for (const std::string& place : obsolete)
    files.Open(make_room(place), {true, os::Sharing::kExclusive, true});

  const auto move = [](Step& step) { step.fresh->MoveTo(step.place, step.old.get()); };
  plan.Commit([&] { move(steps.front()); },
              [&] {
                std::for_each(steps.begin() + 1, steps.end(), move);
                for (const std::string& place : obsolete) {
                  files.Remove(place);
                  files.SyncFolderOf(place);
                  files.Remove(place + os::kReplacementSuffix);
                }
              });
}

}  // namespace xbase
