#include "engine/create.h"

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
                  const std::vector<std::string>& obsolete) {
  struct Step {
    std::unique_ptr<os::File> fresh;
    std::unique_ptr<os::File> old;
  };
  os::FileSystem& files = context.files;
  std::vector<Step> steps;
  for (const FileMove& move : moves) {
    const bool table = steps.empty();
    steps.push_back({files.Open(move.from, {true, os::Sharing::kExclusive, false, table}),
                     OpenExclusively(files, move.to, table)});
    steps.back().fresh->Sync();
  }
  // The table goes last, so a new one never appears without its memo and indexes.
  for (size_t i = steps.size(); i-- > 0;) steps[i].fresh->MoveTo(moves[i].to, steps[i].old.get());
  for (const std::string& path : obsolete) files.Remove(path);
  if (!moves.empty()) files.SyncFolderOf(moves.front().to);
}

}  // namespace xbase
