#pragma once

#include "engine/write_scope.h"
#include "engine/write_step.h"

namespace xbase {

// Appends any number of records, all or none. Destroying it before Commit leaves the table as it
// was. Meanwhile the table may be read, and shows none of the new records, but must not be changed.
//
// On an exclusive table, blocks go straight behind the end mark. On a shared one they wait in a
// scratch file, so no lock is held while the caller produces them. They also wait if they are to be
// logged, since the caller may write to other tables meanwhile.
class BulkAppend {
 public:
  // `table` must outlive this.
  explicit BulkAppend(OpenTable& table);

  // `records` may be changed. `memos` is as for UnpackMemos. Once it has thrown, it and Commit
  // throw the same again.
  void Add(MutableBytes records, Bytes memos);

  // Returns how many records were added.
  uint32_t Commit(const Progress& progress);

 private:
  // Where a waiting block is.
  struct Waiting {
    uint64_t offset;
    size_t records_size;
    size_t memos_size;
  };

  void Begin();
  void StageOrHold(MutableBytes records, Bytes memos);
  void Stage(MutableBytes records, Bytes memos);
  void StageWaiting();

  OpenTable& table_;
  std::exception_ptr failure_;
  uint32_t added_ = 0;
  uint32_t staged_ = 0;
  std::vector<Waiting> waiting_;
  Buffer held_;  // The first waiting block, so that a short append needs no scratch file.
  std::unique_ptr<os::File> spool_;
  std::optional<os::BackgroundWriter> spooling_;
  std::optional<WriteStep> step_;
  TableLocks::AppendLock lock_;
  std::optional<WriteScope> scope_;
  std::optional<WriteBehind> behind_;
};

}  // namespace xbase
