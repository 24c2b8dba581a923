#pragma once

#include "engine/context.h"
#include "memo/memo_file.h"
#include "table/header.h"

namespace xbase {

struct NewMemo {
  std::string path;
  MemoFormat format;
  uint32_t block_size;
  std::string table_name;
};

// Makes an empty table. Throws Error(kFileExists) rather than replace a file, and leaves none
// behind.
void CreateTable(Context& context, const std::string& path, const Header& header,
                 const std::optional<NewMemo>& memo);

struct FileMove {
  std::string from;
  std::string to;
};

// Moves a finished table, which nobody has open, into place. The first move is the table file.
// With `overwrite`, files in the way are replaced and `obsolete` ones removed, unless another user
// has them open. After a crash, journal::FinishMoves leaves the old table or the new one.
void InstallTable(Context& context, const std::vector<FileMove>& moves,
                  std::vector<std::string> obsolete, bool overwrite);

}  // namespace xbase
