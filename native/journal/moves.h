#pragma once

#include "os/file.h"

namespace xbase::journal {

inline constexpr const char* kMovesSuffix = ".xbr";

// Replaces a table and its companion files as one step, crash or no crash.
//
// Each new file waits beside its place, named with os::kReplacementSuffix. An empty one stands for
// a file to remove. A list of the companions is made durable, and then the table file moves: that
// is the commit. After a crash, FinishMoves drops the new files if the table's is still waiting,
// and moves the rest if it is not.
class Moves {
 public:
  // Throws Error(kLocked) if another user is replacing the table.
  Moves(os::FileSystem& files, std::string table);
  // Unless the table has moved, removes the list and every new file, which must be closed by now.
  ~Moves();

  Moves(const Moves&) = delete;
  Moves& operator=(const Moves&) = delete;

  // Names a place, other than the table's, that has or will have a new file waiting.
  void Add(const std::string& companion) { companions_.push_back(companion); }

  // The new files are synced. The two functions move them.
  template <typename MoveTable, typename MoveCompanions>
  void Commit(MoveTable move_table, MoveCompanions move_companions) {
    Prepare();
    move_table();
    committed_ = true;
    if (!companions_.empty()) files_.SyncFolderOf(table_);
    move_companions();
    Conclude();
  }
  // If so, a Commit that threw has left work for FinishMoves.
  bool committed() const { return committed_; }

 private:
  void Prepare();
  void Conclude();

  os::FileSystem& files_;
  std::string table_;
  std::vector<std::string> companions_;
  std::unique_ptr<os::File> list_;
  bool committed_ = false;
};

// Deals with a replacement of `table` that a crash cut short, and returns whether there was one.
// Without `writable` it changes nothing, and throws Error(kNeedsRecovery) if old and new files are
// mixed.
bool FinishMoves(os::FileSystem& files, const std::string& table, bool writable);

}  // namespace xbase::journal
